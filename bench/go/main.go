// The channel workloads in Go, on one core like an event loop. Prints nanoseconds an operation.
package main

import (
	"fmt"
	"os"
	"runtime"
	"strconv"
	"sync"
	"time"
)

func produce(ch chan int, first, end, stride int) {
	for i := first; i < end; i += stride {
		ch <- i
	}
	close(ch)
}

func consume(ch chan int, n int) (sum int) {
	for i := 0; i < n; i++ {
		sum += <-ch
	}
	return sum
}

func drain(ch chan int) (sum int) {
	for value := range ch {
		sum += value
	}
	return sum
}

func stream(capacity, n int) chan int {
	ch := make(chan int, capacity)
	go produce(ch, 0, n, 1)
	return ch
}

func pingPong(n int) (sum int) {
	ping, pong := make(chan int), make(chan int)
	go func() {
		for i := 0; i < n; i++ {
			pong <- <-ping
		}
	}()
	for i := 0; i < n; i++ {
		ping <- i
		sum += <-pong
	}
	return sum
}

func selectOver4(n int) (sum int) {
	var chans [4]chan int
	for first := range chans {
		chans[first] = make(chan int)
		go func(first int) {
			for i := first; i < n; i += 4 {
				chans[first] <- i
			}
		}(first)
	}
	for i := 0; i < n; i++ {
		var value int
		select {
		case value = <-chans[0]:
		case value = <-chans[1]:
		case value = <-chans[2]:
		case value = <-chans[3]:
		}
		sum += value
	}
	return sum
}

func fanIn(n int) int {
	ch := make(chan int)
	var started sync.WaitGroup
	started.Add(n)
	for i := 0; i < n; i++ {
		go func(i int) {
			started.Done()
			ch <- i
		}(i)
	}
	started.Wait()
	return consume(ch, n)
}

// tasks has the shape of performTasks: a worker and a forwarder for each task, and one closer.
func tasks(n int) int {
	done, merged := make(chan struct{}), make(chan int)
	offer := func(ch chan int, value int) {
		select {
		case <-done:
		case ch <- value:
		}
	}
	var forwarders sync.WaitGroup
	forwarders.Add(n)
	for i := 0; i < n; i++ {
		out := make(chan int)
		go func(i int) { offer(out, i); close(out) }(i)
		go func() {
			for value := range out {
				offer(merged, value)
			}
			forwarders.Done()
		}()
	}
	go func() { forwarders.Wait(); close(merged) }()
	return drain(merged)
}

func main() {
	runtime.GOMAXPROCS(1)
	run := map[string]func(int) int{
		"ping-pong":  pingPong,
		"unbuffered": func(n int) int { return consume(stream(0, n), n) },
		"buffered":   func(n int) int { return consume(stream(128, n), n) },
		"range":      func(n int) int { return drain(stream(128, n)) },
		"select":     selectOver4,
		"fan-in":     fanIn,
		"tasks":      tasks,
	}[os.Args[1]]
	n, _ := strconv.Atoi(os.Args[2])

	for i := 0; i < 3; i++ {
		run(n / 10)
	}
	start := time.Now()
	if run(n) != n*(n-1)/2 {
		fmt.Println("wrong result")
		return
	}
	fmt.Println(float64(time.Since(start).Nanoseconds()) / float64(n))
}
