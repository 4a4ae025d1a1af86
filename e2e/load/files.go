package main

import (
	"context"
	"fmt"
	"strings"
	"time"
)

// growing is a file that grows in one dimension. It is read at a size, and at ten times that.
type growing struct {
	name string
	size int
	file func(n int) string
}

func calendarOf(todos string) string { return "BEGIN:VCALENDAR\n" + todos + "END:VCALENDAR\n" }

var growingFiles = []growing{
	{"CSV rows", 9000, func(n int) string { return "title,due,labels\n" + strings.Repeat("Pay rent,2027-01-31,home\n", n) }},
	{"CSV rows with no title", 90_000, func(n int) string { return "title,due\na\n" + strings.Repeat(",x\n", n) }},
	{"CSV cells in each of 100 rows", 1600, func(n int) string { return "title,due\n" + strings.Repeat("a"+strings.Repeat(",", n)+"\n", 100) }},
	{"CSV cells in one row", 100 << 10, func(n int) string { return "title,due\na" + strings.Repeat(",", n) }},
	{"Quotes in each of 20 CSV cells", 50_000, func(n int) string { return "title,notes\n" + strings.Repeat(`a,"`+strings.Repeat(`""`, n)+"\"\n", 20) }},
	{"Todoist notes of one task", 20_000, func(n int) string { return "TYPE,CONTENT\ntask,a\n" + strings.Repeat("note,a few words\n", n) }},
	{"Todoist labels of one task", 20_000, func(n int) string { return "TYPE,CONTENT\ntask,a" + strings.Repeat(" @abc", n) }},
	{"JSON records", 9000, func(n int) string {
		return "[" + strings.Repeat(`{"title":"a","dueDate":"2027-01-31"},`, n) + `{"title":"a"}]`
	}},
	{"JSON Lines", 9000, func(n int) string { return strings.Repeat(`{"title":"a","dueDate":"2027-01-31"}`+"\n", n) }},
	{"JSON members of one record", 9000, func(n int) string {
		return `[{"title":"a",` + joined(n, ",", func(i int) string { return fmt.Sprintf(`"%x":0`, i) }) + "}]"
	}},
	{"Spaces after each of 20 JSON records", 90_000, func(n int) string {
		return "[" + strings.Repeat(`{"title":"a"}`+strings.Repeat(" ", n)+",", 20) + "{}]"
	}},
	{"JSON depth of each of 100 values", 900, func(n int) string {
		return `{"data":{` + strings.Repeat(`"x":`+strings.Repeat("[", n)+strings.Repeat("]", n)+",", 100) + `"tasks":[{"title":"a"}]}}`
	}},
	{"JSON depth of one value", 100_000, func(n int) string { return `{"data":{"x":` + strings.Repeat("[", n) }},
	{"iCalendar to-dos", 9000, func(n int) string {
		return calendarOf(strings.Repeat("BEGIN:VTODO\nSUMMARY:a\nDUE:20270131\nEND:VTODO\n", n))
	}},
	{"Lines in each of 20 to-dos", 99, func(n int) string {
		return calendarOf(strings.Repeat("BEGIN:VTODO\n"+strings.Repeat("SUMMARY:"+strings.Repeat("a", 1000)+"\n", n)+"END:VTODO\n", 20))
	}},
	{"iCalendar folds of one line", 100_000, func(n int) string {
		return calendarOf("BEGIN:VTODO\nSUMMARY:a\nATTACH:" + strings.Repeat("abcdefgh\n ", n) + "a\nEND:VTODO\n")
	}},
	{"iCalendar depth", 50_000, func(n int) string {
		return calendarOf("BEGIN:VTODO\nSUMMARY:a\n" + strings.Repeat("BEGIN:VALARM\n", n) + "END:VTODO\n")
	}},
}

// files times a dry run of each, on a server that has nothing else to do.
func (b *bench) files(ctx context.Context) {
	token := b.signUp(ctx, "files").Access
	for _, g := range growingFiles {
		var status int
		at := func(size int) float64 {
			request := raw("POST /tasks/import?dryRun=true", token, g.file(size))
			return fastest(2**runs-1, func() time.Duration {
				began := time.Now()
				status = b.call(ctx, request).Status
				return time.Since(began)
			})
		}
		small, large := at(g.size), at(10*g.size)
		row(fmt.Sprintf("%s: %d against %d", g.name, 10*g.size, g.size), "%.1f× | %.1f against %.1f ms, answered with %d", large/small, large, small, status)
	}
}
