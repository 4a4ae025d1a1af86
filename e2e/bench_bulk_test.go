package e2e

import (
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"

	"github.com/errand-dev/errand/e2e/rig"
)

func BenchmarkBatchOf500Creates(b *testing.B) {
	s, _ := serveForBench(b, nil)
	create := rig.Object{"op": "create", "task": rig.Object{"title": "Water the tomatoes", "dueDate": "2090-01-31", "labels": []string{"home"}}}
	body := rig.Object{"operations": slices.Repeat([]rig.Object{create}, 500)}.String()
	var bearer string
	took := inTurns(b, func(round int) {
		if round%100 == 0 { // So that no account fills up. A median does not see it.
			bearer = s.SignUp(fmt.Sprint(round, annEmail)).Bearer()
		}
		s.Send("POST", "/tasks/batch", body, bearer).Is(200)
	})[0]
	b.ReportMetric(500/took.Seconds(), "tasks/s")
	assert.GreaterOrEqual(b, 500/took.Seconds(), 10_000.0)
}

// BenchmarkImportOf100000Tasks also times another account's create and list, one after the other, meanwhile.
func BenchmarkImportOf100000Tasks(b *testing.B) {
	notes := strings.Repeat("a few words about what there is to do. ", 5)
	for _, format := range []struct{ name, head, each string }{
		{"csv", "title,notes,due,labels,priority\n", "Café %d," + notes + ",31/01/2090,home,high\n"},
		{"ics", "BEGIN:VCALENDAR\r\n", "BEGIN:VTODO\r\nUID:%[1]d\r\nSUMMARY:Café %[1]d\r\nDESCRIPTION:" + notes + "\r\nDUE:20900131T120000Z\r\nRRULE:FREQ=DAILY\r\nEND:VTODO\r\n"},
		{"json", "", `{"title": "Café %d", "description": "` + notes + `", "dueDate": "2090-01-31", "labels": ["home"]}` + "\n"},
	} {
		b.Run(format.name, func(b *testing.B) {
			s, _ := serveForBench(b, nil)
			ann, bob := s.SignUp(annEmail), s.SignUp(bobEmail)
			file := []byte(format.head)
			for i := range 100_000 {
				file = fmt.Appendf(file, format.each, i)
			}
			started, answer := time.Now(), make(chan rig.Response, 1)
			go func() { answer <- s.Send("POST", "/tasks/import", string(file), ann.Bearer()) }()
			var peak float64
			var others []time.Duration
			for ; len(answer) == 0; time.Sleep(20 * time.Millisecond) {
				began := time.Now()
				s.Post("/tasks", rig.Object{"title": "meanwhile"}, bob.Bearer()).Is(201)
				s.Get("/tasks?limit=50", bob.Bearer()).Is(200)
				others, peak = append(others, time.Since(began)), max(peak, s.ResidentMiB())
			}
			took := time.Since(started)
			assert.Equal(b, "100000", (<-answer).Is(200).Text("data.created"))
			slices.Sort(others)
			b.ReportMetric(0, "ns/op")
			b.ReportMetric(float64(len(file))/(1<<20), "file-MiB")
			b.ReportMetric(took.Seconds(), "s")
			b.ReportMetric(peak, "peak-MiB")
			b.ReportMetric(milliseconds(others[len(others)/2]), "other-p50-ms")
			b.ReportMetric(milliseconds(others[len(others)*99/100]), "other-p99-ms")
			assert.Less(b, took, 20*time.Second)
			assert.Less(b, peak, 150.0)
		})
	}
}
