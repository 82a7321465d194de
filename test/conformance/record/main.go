// Generates random channel programs, runs each on the real Go runtime many times, and writes down
// every outcome seen. `npm run record` runs it.
package main

import (
	"encoding/json"
	"fmt"
	"log"
	"math/rand"
	"os"
	"path/filepath"
	"runtime"
	"sort"
)

func main() {
	if len(os.Args) != 2 {
		log.Fatal("usage: record DIRECTORY")
	}
	runtime.GOMAXPROCS(1) // see settle
	write("sequential.jsonl", 400, sequential)
	write("concurrent.jsonl", 300, concurrent)
}

func write(name string, count int, generate func(*rand.Rand) Program) {
	file, err := os.Create(filepath.Join(os.Args[1], name))
	if err != nil {
		log.Fatal(err)
	}
	defer file.Close()
	encoder := json.NewEncoder(file)
	for seed := 0; seed < count; seed++ {
		program := generate(rand.New(rand.NewSource(int64(seed))))
		program.Outcomes = outcomes(program)
		if err := encoder.Encode(program); err != nil {
			log.Fatal(err)
		}
	}
	fmt.Printf("%s: %d programs on %s\n", name, count, runtime.Version())
}

// Go's choice among ready cases cannot be steered, so outcomes are sampled: at least 20,000 runs,
// and 30 times as many as it took to meet the last new one.
func outcomes(program Program) []string {
	seen := map[string]bool{}
	var list []string
	for runs, lastNew := 0, 0; runs < 20000 || runs < 30*lastNew; runs++ {
		if outcome := run(program); !seen[outcome] {
			seen[outcome], lastNew = true, runs
			list = append(list, outcome)
		}
	}
	sort.Strings(list)
	return list
}
