package password

import (
	"runtime"
	"sync"
	"time"
)

// spare is what GOMAXPROCS has been raised by. There is one, as there is one scheduler.
var spare struct {
	sync.Mutex
	added, running int
	finished       uint64
}

// onSpareProcessor runs a hash without taking one of the scheduler's processors
// from requests. Go lets a busy goroutine hold one for 10 ms and more; the kernel,
// which then does the sharing, switches far sooner. Extra processors slow a server
// that is not hashing, and changing their number stops the world, so they are
// added as hashes need them and removed after a quiet second.
func onSpareProcessor(hash func()) {
	spare.Lock()
	if spare.running++; spare.running > spare.added {
		spare.added++
		runtime.GOMAXPROCS(runtime.GOMAXPROCS(0) + 1)
	}
	spare.Unlock()

	defer func() {
		spare.Lock()
		defer spare.Unlock()
		spare.running--
		spare.finished++
		last := spare.finished
		time.AfterFunc(time.Second, func() { removeSpareAfter(last) })
	}()
	hash()
}

func removeSpareAfter(last uint64) {
	spare.Lock()
	defer spare.Unlock()
	if spare.running == 0 && spare.finished == last {
		runtime.GOMAXPROCS(runtime.GOMAXPROCS(0) - spare.added)
		spare.added = 0
	}
}

// cores is GOMAXPROCS without the spare ones.
func cores() int {
	spare.Lock()
	defer spare.Unlock()
	return runtime.GOMAXPROCS(0) - spare.added
}
