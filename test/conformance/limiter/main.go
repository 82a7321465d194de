// Generates random scripts of calls to a rate limiter, and writes down what golang.org/x/time/rate
// makes of each. No time passes: every call is told the time. `npm run record` runs it.
package main

import (
	"encoding/json"
	"log"
	"math/rand"
	"os"
	"time"

	"golang.org/x/time/rate"
)

// A Step is one call, made At so many milliseconds into its script.
type Step struct {
	At   int     `json:"at"`
	Call string  `json:"call"`
	N    float64 `json:"n"`
	// For waitN, the time at which it ends, or "refused". For allowN, its result.
	Gives any `json:"gives,omitempty"`
}

// A Script's rate, or setLimit's, is -1 for no limit, since JSON has no infinity.
type Script struct {
	Rate  float64 `json:"rate"`
	Burst int     `json:"burst"`
	Steps []Step  `json:"steps"`
}

var rates = []float64{0.3, 1, 3, 7.5, 10, 20, 100, 333, 2500, -1}
var gaps = []int{0, 0, 0, 1, 7, 50, 100, 333, 1000, 4000}

func limit(perSecond float64) rate.Limit {
	if perSecond < 0 {
		return rate.Inf
	}
	return rate.Limit(perSecond)
}

func generate(random *rand.Rand) Script {
	script := Script{Rate: rates[random.Intn(len(rates))], Burst: random.Intn(6)}
	limiter := rate.NewLimiter(limit(script.Rate), script.Burst)
	start := time.Unix(1e9, 0)
	idleFrom := start

	for at := 0; len(script.Steps) < 20; {
		at += gaps[random.Intn(len(gaps))]
		now := start.Add(time.Duration(at) * time.Millisecond)
		n := random.Intn(limiter.Burst() + 2)
		step := Step{At: at, N: float64(n)}

		switch kind := random.Intn(10); {
		case kind < 5:
			step.Call, step.Gives = "waitN", "refused"
			if reservation := limiter.ReserveN(now, n); reservation.OK() {
				end := now.Add(reservation.DelayFrom(now))
				step.Gives = float64(end.Sub(start)) / float64(time.Millisecond)
				idleFrom = end
			}
		case kind < 8:
			step.Call, step.Gives = "allowN", limiter.AllowN(now, n)
		case !now.After(idleFrom):
			continue // Go's waiters keep their times when a setting changes, and ours do not
		case kind < 9:
			step.Call, step.N = "setLimit", rates[random.Intn(len(rates))]
			limiter.SetLimitAt(now, limit(step.N))
			at++ // what Go's bucket holds around an infinite rate settles only once time has passed
		default:
			step.Call, step.N = "setBurst", float64(random.Intn(6))
			limiter.SetBurstAt(now, int(step.N))
			at++
		}
		script.Steps = append(script.Steps, step)
	}
	return script
}

func main() {
	if len(os.Args) != 2 {
		log.Fatal("usage: limiter FILE")
	}
	file, err := os.Create(os.Args[1])
	if err != nil {
		log.Fatal(err)
	}
	defer file.Close()
	encoder := json.NewEncoder(file)
	for seed := int64(0); seed < 200; seed++ {
		if err := encoder.Encode(generate(rand.New(rand.NewSource(seed)))); err != nil {
			log.Fatal(err)
		}
	}
}
