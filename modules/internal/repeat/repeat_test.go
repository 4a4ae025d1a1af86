package repeat

import (
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"
	"time"

	"github.com/teambition/rrule-go"
)

// chance makes rules and days from a seed.
type chance struct{ *rand.Rand }

func seeded(n int) chance { return chance{rand.New(rand.NewPCG(20261220, uint64(n)))} }

func (c chance) list(name string, item func() string) string {
	items := make([]string, 1+c.IntN(3))
	for i := range items {
		items[i] = item()
	}
	return ";" + name + "=" + strings.Join(items, ",")
}

// rule names no day that a month can lack.
func (c chance) rule() string {
	frequency := []string{daily, weekly, monthly, yearly}[c.IntN(4)]
	signed := func(most int) string { return fmt.Sprint((1 + c.IntN(most)) * (1 - 2*c.IntN(2))) }
	weekday := func() string { return dayNames[c.IntN(7)] }
	rule := "FREQ=" + frequency + ";INTERVAL=" + fmt.Sprint(1+c.IntN(2)*c.IntN(5)) + ";WKST=" + weekday()
	switch roll := c.IntN(5); {
	case roll == 0:
		rule += c.list("BYDAY", weekday)
	case roll == 1 && (frequency == monthly || frequency == yearly):
		rule += c.list("BYDAY", func() string { return signed(4) + weekday() })
	case roll == 2 && frequency != weekly:
		rule += c.list("BYMONTHDAY", func() string { return signed(28) })
	case roll == 3 && frequency == monthly:
		rule += c.list("BYMONTHDAY", func() string { return signed(28) }) + c.list("BYDAY", weekday)
	}
	if c.IntN(4) == 0 {
		rule += c.list("BYMONTH", func() string { return fmt.Sprint(1 + c.IntN(12)) })
	}
	switch c.IntN(5) {
	case 0:
		rule += fmt.Sprint(";COUNT=", 1+c.IntN(12))
	case 1:
		rule += ";UNTIL=" + date(2028, 1, c.IntN(900)).time().Format("20060102")
	}
	return rule
}

func oracle(t *testing.T, rule string, start time.Time) *rrule.RRule {
	t.Helper()
	r, err := rrule.StrToRRule(rule)
	if err != nil {
		t.Fatal(rule, err)
	}
	r.DTStart(start)
	return r
}

// complete finishes a task again and again, early and late, and holds each successor to the day that expect gives.
func (c chance) complete(t *testing.T, task Occurrence, expect func(today, due time.Time) time.Time) {
	t.Helper()
	hours := []int{14, 12, -10, -11}[c.IntN(4)] // Kiritimati and Fiji, then Hawaii and Samoa.
	for range 6 {
		now := task.Due.Add(time.Duration(c.IntN(24*50)-24*10) * time.Hour)
		want := expect(now.Add(time.Duration(hours)*time.Hour).Truncate(24*time.Hour), *task.Due)
		next, _ := task.Next(now.In(time.FixedZone("", hours*3600)), ForRequest())
		if next.Due == nil != want.IsZero() || next.Due != nil && !next.Due.Equal(want) {
			t.Fatalf("%s, due %v and done at %v at UTC%+d: got %v, want %v", task.Rule, task.Due, now, hours, next.Due, want)
		}
		if task = next; want.IsZero() {
			return
		}
	}
}

func after(r *rrule.RRule) func(today, due time.Time) time.Time {
	return func(today, due time.Time) time.Time { return r.After(max(dayOf(today), dayOf(due)).time(), false) }
}

func TestSuccessorsAgreeWithAnIndependentLibrary(t *testing.T) {
	const cases = 1500
	tried := 0
	for n := range cases {
		c := seeded(n)
		rule := c.rule()
		start := date(2027, time.Month(1+c.IntN(12)), 1+c.IntN(28)).time()
		due, occurs := FirstDay(rule, start, ForRequest())
		if !occurs { // The library would search for thousands of years.
			continue
		}
		if want := oracle(t, rule, start).After(start, true); !want.Equal(due) {
			t.Fatalf("%s from %v begins on %v, want %v", rule, start, due, want)
		}
		c.complete(t, Occurrence{Rule: rule, Due: &due}, after(oracle(t, rule, due)))
		tried++
	}
	if tried < cases*9/10 {
		t.Fatalf("only %d of the rules occur", tried)
	}
}

func TestARuleFromCompletionIsCountedFromToday(t *testing.T) {
	for n := range 300 {
		c := seeded(n)
		rule := fmt.Sprintf("FREQ=%s;INTERVAL=%d", []string{daily, weekly, weekly + ";BYDAY=MO,TH", monthly + ";BYDAY=-1FR"}[c.IntN(4)], 1+c.IntN(4))
		task := Occurrence{Rule: rule, Due: new(date(2027, 1, c.IntN(800)).time()), FromCompletion: true}
		c.complete(t, task, func(today, due time.Time) time.Time {
			since, period := today, today.AddDate(0, 0, -int(today.Weekday()+6)%7)
			end := period.AddDate(0, 0, 6)
			if strings.Contains(rule, monthly) {
				period = today.AddDate(0, 0, 1-today.Day())
				end = period.AddDate(0, 1, -1)
			}
			switch {
			case !strings.Contains(rule, "BYDAY"):
			case due.After(today):
				since = due
			case due.Before(period) && !strings.HasSuffix(rule, "=1"):
				since = end
			}
			return oracle(t, rule, today).After(since, false)
		})
	}
}

func TestARuleFromCompletionThatNamesDaysLeavesItsGap(t *testing.T) {
	for _, c := range []struct{ rule, due, done, want string }{
		{"FREQ=WEEKLY;BYDAY=SA", "2026-12-26", "2026-12-24", "2027-01-02"},
		{"FREQ=WEEKLY;BYDAY=SA", "2026-12-19", "2026-12-24", "2026-12-26"},
		{"FREQ=WEEKLY;BYDAY=SA;INTERVAL=4", "2026-12-19", "2026-12-24", "2027-01-23"},
		{"FREQ=WEEKLY;BYDAY=SA;INTERVAL=4", "2026-12-26", "2026-12-24", "2027-01-23"},
		{"FREQ=WEEKLY;BYDAY=MO,TH;INTERVAL=2", "2026-12-21", "2026-12-22", "2026-12-24"},
		{"FREQ=MONTHLY;BYMONTHDAY=28;COUNT=2", "2026-12-28", "2026-12-24", "2027-01-28"},
		{"FREQ=MONTHLY;BYMONTHDAY=28;INTERVAL=3", "2026-11-28", "2026-12-02", "2027-03-28"},
		{"FREQ=YEARLY;BYMONTH=5;BYMONTHDAY=1", "2027-05-01", "2027-04-20", "2028-05-01"},
		{"FREQ=DAILY;INTERVAL=3", "2026-12-30", "2026-12-24", "2026-12-27"},
		{"FREQ=WEEKLY;BYDAY=SA;COUNT=1", "2026-12-26", "2026-12-24", ""},
	} {
		due, _ := time.Parse(time.DateOnly, c.due)
		done, _ := time.Parse(time.DateOnly, c.done)
		got := ""
		if next, ok := (Occurrence{Rule: c.rule, Due: &due, FromCompletion: true}).Next(done, ForRequest()); ok {
			got = next.Due.Format(time.DateOnly)
		}
		if got != c.want {
			t.Errorf("%+v: got %q", c, got)
		}
	}
}

func TestADayThatAMonthLacksIsItsLastAndDoesNotDrift(t *testing.T) {
	for n := range 300 {
		c := seeded(n)
		due, interval := date(2028, 1, 29+c.IntN(3)).time(), 1+c.IntN(3)
		rule := fmt.Sprint("FREQ=MONTHLY;INTERVAL=", interval)
		// This is how RFC 5545 says it: the last of the days up to that one.
		same := rule + ";BYSETPOS=-1;BYMONTHDAY=" + strings.Join([]string{"28", "29", "30", "31"}[:due.Day()-27], ",")
		switch c.IntN(3) {
		case 0:
			rule += fmt.Sprint(";BYMONTHDAY=", due.Day())
		case 1:
			due, rule = date(2028, 2, 29).time(), fmt.Sprint("FREQ=YEARLY;INTERVAL=", interval)
			same = rule + ";BYMONTH=2;BYMONTHDAY=-1"
		}
		c.complete(t, Occurrence{Rule: rule, Due: &due}, after(oracle(t, same, due)))
	}
}

func FuzzRule(f *testing.F) {
	for n := range 20 {
		f.Add(seeded(n).rule(), int32(20_000+n), int32(20_100))
	}
	f.Add("rrule:freq=yearly; bymonth=2;bymonthday=29;byday=mo;interval=999;count=9999", int32(-719_162), int32(2_932_896))
	f.Fuzz(func(t *testing.T, given string, dueDay, today int32) {
		due := min(max(day(dueDay), date(1, 1, 1)), lastDay).time()
		stored, err := Check(given, &due, ForRequest())
		if err != nil {
			return
		}
		if again, err := Check(stored, &due, ForRequest()); err != nil || again != stored {
			t.Fatalf("%q is stored as %q, which reads as %q: %v", given, stored, again, err)
		}
		next, ok := Occurrence{Rule: stored, Due: &due}.Next(min(day(today), lastDay).time(), ForRequest())
		if !ok {
			return
		}
		if _, err := Check(next.Rule, next.Due, ForRequest()); err != nil || dayOf(*next.Due) <= max(dayOf(due), day(today)) {
			t.Fatalf("%q from %v gives %q on %v: %v", stored, due, next.Rule, next.Due, err)
		}
	})
}
