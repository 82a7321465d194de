package main

import "math/rand"

const nilChan = -1

// Case is a send if Value is set, and otherwise a receive.
type Case struct {
	Chan  int `json:"chan"`
	Value int `json:"value,omitempty"`
}

type Op struct {
	Op string `json:"op"` // send, recv, close, len or select
	Case
	Cases   []Case `json:"cases,omitempty"`
	Default bool   `json:"default,omitempty"`
}

type Program struct {
	Caps       []int    `json:"caps"`
	Goroutines [][]Op   `json:"goroutines"`
	Outcomes   []string `json:"outcomes"`
	inOrder    bool
}

// sequential gives each goroutine one operation, and starts them in order.
func sequential(r *rand.Rand) Program {
	program := generate(r, 3, 4+r.Intn(9), func() int { return 1 })
	program.inOrder = true
	return program
}

// concurrent gives each goroutine several operations, which interleave in any order.
func concurrent(r *rand.Rand) Program {
	goroutines := 2 + r.Intn(2)
	return generate(r, 2, goroutines, func() int { return 2 + r.Intn(5-goroutines) })
}

func generate(r *rand.Rand, maxChans, goroutines int, opCount func() int) Program {
	program := Program{Caps: make([]int, 1+r.Intn(maxChans)), Goroutines: make([][]Op, goroutines)}
	for i := range program.Caps {
		program.Caps[i] = []int{0, 0, 1, 2}[r.Intn(4)]
	}
	lastValue := 0
	newCase := func(send bool) Case {
		c := Case{Chan: r.Intn(len(program.Caps))}
		if send {
			lastValue++
			c.Value = lastValue
		}
		return c
	}
	kinds := []string{"send", "send", "send", "recv", "recv", "recv", "select", "select", "select", "close", "len"}

	for g := range program.Goroutines {
		for n := opCount(); n > 0; n-- {
			op := Op{Op: kinds[r.Intn(len(kinds))]}
			op.Case = newCase(op.Op == "send")
			if op.Op == "select" {
				op.Default = r.Intn(3) == 0
				for i, count := 0, 1+r.Intn(3); i < count; i++ {
					c := newCase(r.Intn(2) == 0)
					// One case stays real unless there is a default, so that run can free the goroutine.
					if (i > 0 || op.Default) && r.Intn(5) == 0 {
						c.Chan = nilChan
					}
					op.Cases = append(op.Cases, c)
				}
			}
			program.Goroutines[g] = append(program.Goroutines[g], op)
		}
	}
	return program
}
