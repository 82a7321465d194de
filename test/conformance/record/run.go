package main

import (
	"fmt"
	"math/rand"
	"reflect"
	"runtime"
	"strings"
)

// run lets one goroutine at a time begin its next operation, until all have ended or are blocked.
// The outcome lists what each saw, such as "sent,got 2|blocked".
func run(program Program) string {
	chans := make([]chan int, len(program.Caps))
	for i, capacity := range program.Caps {
		chans[i] = make(chan int, capacity)
	}
	logs := make([][]string, len(program.Goroutines))
	gates := make([]chan bool, len(program.Goroutines))
	atGate := make([]bool, len(program.Goroutines))

	for g, ops := range program.Goroutines {
		gates[g] = make(chan bool)
		go func(g int, ops []Op) {
			for i, op := range ops {
				atGate[g] = true
				if !<-gates[g] {
					return
				}
				logs[g] = append(logs[g], "blocked")
				result, panicked := perform(op, chans)
				logs[g][i] = result
				if panicked {
					return
				}
			}
		}(g, ops)
	}

	for {
		settle()
		var candidates []int
		for g, waiting := range atGate {
			if waiting {
				candidates = append(candidates, g)
			}
		}
		if len(candidates) == 0 {
			break
		}
		g := candidates[0]
		if !program.inOrder {
			g = candidates[rand.Intn(len(candidates))]
		}
		atGate[g] = false
		gates[g] <- true
	}

	lines := make([]string, len(logs))
	for g := range logs {
		lines[g] = strings.Join(logs[g], ",")
		close(gates[g])
	}
	for i := range chans {
		perform(Op{Op: "close", Case: Case{Chan: i}}, chans) // frees the blocked goroutines
	}
	return strings.Join(lines, "|")
}

// With one processor, yielding runs every other goroutine until it blocks. The scheduler now and
// then picks the yielder again at once, hence the repeats.
func settle() {
	for i := 0; i < 5; i++ {
		runtime.Gosched()
	}
}

func perform(op Op, chans []chan int) (result string, panicked bool) {
	defer func() {
		if err := recover(); err != nil {
			result, panicked = fmt.Sprint("panic: ", err), true
		}
	}()
	switch ch := chans[op.Chan]; op.Op {
	case "send":
		ch <- op.Value
		return "sent", false
	case "recv":
		value, ok := <-ch
		return received(value, ok), false
	case "close":
		close(ch)
		return "did close", false
	case "len":
		return fmt.Sprint("len ", len(ch)), false
	default:
		return performSelect(op, chans), false
	}
}

func performSelect(op Op, chans []chan int) string {
	var cases []reflect.SelectCase
	for _, c := range op.Cases {
		var ch chan int
		if c.Chan != nilChan {
			ch = chans[c.Chan]
		}
		one := reflect.SelectCase{Dir: reflect.SelectRecv, Chan: reflect.ValueOf(ch)}
		if c.Value != 0 {
			one.Dir, one.Send = reflect.SelectSend, reflect.ValueOf(c.Value)
		}
		cases = append(cases, one)
	}
	if op.Default {
		cases = append(cases, reflect.SelectCase{Dir: reflect.SelectDefault})
	}
	switch i, value, ok := reflect.Select(cases); cases[i].Dir {
	case reflect.SelectDefault:
		return "default"
	case reflect.SelectSend:
		return fmt.Sprintf("case %d sent", i)
	default:
		return fmt.Sprintf("case %d %s", i, received(int(value.Int()), ok))
	}
}

func received(value int, ok bool) string {
	if !ok {
		return "closed"
	}
	return fmt.Sprint("got ", value)
}
