package transfer

import (
	"encoding/json"
	"os"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// The dashboard's quick entry is held to the same table.
func TestEachPhraseOfTheSharedTableIsRead(t *testing.T) {
	var table struct {
		Today   string
		Phrases map[string]string
	}
	content, err := os.ReadFile("testdata/phrases.json")
	require.NoError(t, err)
	require.NoError(t, json.Unmarshal(content, &table))
	now, err := time.Parse(time.DateOnly, table.Today)
	require.NoError(t, err)
	require.NotEmpty(t, table.Phrases)

	for given, want := range table.Phrases {
		u := &upload{now: now.Add(12 * time.Hour)}
		require.NoError(t, u.survey(t.Context(), []byte("title,due\nA,\""+given+`"`)))
		var got []string
		for a, err := range u.arrivals(t.Context()) {
			require.NoError(t, err)
			got = append(got, timeText(a.DueDate, time.DateOnly), a.Details.DueTime, a.Repeat, textIf(a.RepeatFromCompletion, "completion"))
			assert.Equal(t, want == "", strings.Contains(a.Description, given), "%s is kept as text only if it is not read", given)
		}
		assert.Equal(t, strings.Fields(want), strings.Fields(strings.Join(got, " ")), given)
	}
}

func TestDatesAreReadAsPeopleAndProgramsWriteThem(t *testing.T) {
	for want, spellings := range map[string][]string{
		"2027-01-04": {
			"2027-01-04", "2027/1/4", "20270104", "4.1.2027", "04/01/27", "4. 1. 2027", "4/1/2027 12:00:00 AM", "2027-01-04 23:30",
			"2027-01-03T23:00:00+0000", "2027-01-03 23:30:00 UTC", "20270103T230000Z", "20270104T235959", "2027-01-04T00:00:00.000+01:00",
			"46391", "46391,625", "4 Jan", "Jan 4", "4-Jan-27", "Monday, January 4th, 2027", "4 JANUARY 2027 at 9am",
		},
		"2026-12-04": {"4 Dec", "Dec. 4 @ 10:00"},
		"2026-12-21": {"Tomorrow", "monday", "mon at noon"},
		"":           {"31/2/2027", "0000-01-01", "4 Janvier", "soon", "2027", "month", "every day"},
	} {
		for _, given := range spellings {
			got := ""
			if d, ok := (dates{order: dayFirst, now: today}).read(given); ok {
				got = d.day.Format(time.DateOnly)
			}
			if got != want {
				t.Errorf("%q is %q, want %q", given, got, want)
			}
		}
	}
}

func TestRepeatsInWordsBecomeRules(t *testing.T) {
	for given, want := range map[string]phrase{
		"Daily":                                {rule: "FREQ=DAILY"},
		"every other week":                     {rule: "FREQ=WEEKLY;INTERVAL=2"},
		"every! 3 months":                      {rule: "FREQ=MONTHLY;INTERVAL=3", fromCompletion: true},
		"every mon, Friday at 9am":             {rule: "FREQ=WEEKLY;BYDAY=MO,FR", clock: "9am"},
		"every workday":                        {rule: "FREQ=WEEKLY;BYDAY=MO,TU,WE,TH,FR"},
		"every 15th":                           {rule: "FREQ=MONTHLY;BYMONTHDAY=15"},
		"every last friday":                    {rule: "FREQ=MONTHLY;BYDAY=-1FR"},
		"every fourth thu":                     {rule: "FREQ=MONTHLY;BYDAY=4TH"},
		"every Jan 4":                          {rule: "FREQ=YEARLY;BYMONTH=1;BYMONTHDAY=4"},
		"every 2 weeks on friday":              {rule: "FREQ=WEEKLY;INTERVAL=2;BYDAY=FR"},
		"every month on the 15th":              {rule: "FREQ=MONTHLY;BYMONTHDAY=15"},
		"every other month on the last friday": {rule: "FREQ=MONTHLY;INTERVAL=2;BYDAY=-1FR"},
		"every 3 months starting 2027-02-01":   {rule: "FREQ=MONTHLY;INTERVAL=3", start: "2027-02-01"},
		"every day at 9 starting from 4 jan until 1 feb": {rule: "FREQ=DAILY", clock: "9", start: "4 jan", until: "1 feb"},
		"every week on the 15th":                         {},
		"every 3 hours":                                  {},
		"jeden Montag":                                   {},
	} {
		if got, _ := readPhrase(given); got != want {
			t.Errorf("%q is %+v, want %+v", given, got, want)
		}
	}
}
