package repeat

import "time"

// day is a calendar day, counted from 1 January 1970.
type day int

const secondsADay = 24 * 60 * 60

var lastDay = date(9999, time.December, 31)

func dayOf(t time.Time) day { return date(t.Date()) }

func date(year int, month time.Month, monthDay int) day {
	return day(time.Date(year, month, monthDay, 0, 0, 0, 0, time.UTC).Unix() / secondsADay)
}

func (d day) time() time.Time { return time.Unix(int64(d)*secondsADay, 0).UTC() }

func daysIn(year int, month time.Month) int {
	return int(date(year, month+1, 1) - date(year, month, 1))
}

// month is one of a year's, from its first day to the one after its last.
type month struct {
	year       int
	name       time.Month
	first, end day
}

func monthOf(d day) month {
	year, name, monthDay := d.time().Date()
	return month{year: year, name: name, first: d - day(monthDay-1), end: date(year, name+1, 1)}
}

func (m month) length() int { return int(m.end - m.first) }

// days is some of a month's. The lowest bit is its first.
type days uint32

// between is the month's days from one to before another.
func (m month) between(first, end day) days {
	first, end = max(first, m.first), min(end, m.end)
	if end <= first {
		return 0
	}
	return (1<<(end-first) - 1) << (first - m.first)
}
