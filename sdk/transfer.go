package sdk

import (
	"context"
	"fmt"
	"io"
	"maps"
	"net/http"
	"net/url"
	"strconv"
)

// DateOrder is how a date such as 04/01/2027 is meant.
type DateOrder string

// The orders.
const (
	DayFirst   DateOrder = "dmy"
	MonthFirst DateOrder = "mdy"
)

// ImportOptions may be zero.
type ImportOptions struct {
	// DryRun gives the result, and stores nothing.
	DryRun bool
	// DateOrder is needed only if the file's dates do not show it. The error then names the field dateOrder.
	DateOrder DateOrder
	// Encoding, such as "windows-1251", is for a file that is neither Unicode nor Windows-1252.
	Encoding string
	// ListID or List, a name, is the list for every task. One of that name is made if there is none.
	ListID, List string
}

// ImportResult is what an import did.
type ImportResult struct {
	Format   string          `json:"format"` // json, csv, todoist, ics or zip.
	Created  int             `json:"created"`
	Skipped  int             `json:"skipped"` // The account already had these.
	Warnings []ImportWarning `json:"warnings"`
}

// ImportWarning is something in a file that was changed or left out.
type ImportWarning struct {
	Line    int    `json:"line"`
	Message string `json:"message"`
}

const maxImport = 32 << 20

// Import adds all the tasks of a file, or none: an account export, a CSV, an iCalendar file or a ZIP of those, of up to 32 MiB.
// It is retried, since a task is never imported twice. After a lost answer, the tasks then count as skipped.
func (s *TasksService) Import(ctx context.Context, file io.Reader, options ImportOptions) (ImportResult, error) {
	data, err := io.ReadAll(io.LimitReader(file, maxImport+1)) // The server names the limit.
	if err != nil {
		return ImportResult{}, fmt.Errorf("errand: cannot read the file: %w", err)
	}
	query := url.Values{"dryRun": {strconv.FormatBool(options.DryRun)}, "dateOrder": {string(options.DateOrder)}, "encoding": {options.Encoding}}
	query["listId"], query["list"] = []string{options.ListID}, []string{options.List}
	maps.DeleteFunc(query, func(_ string, values []string) bool { return values[0] == "" })
	return call[ImportResult](ctx, s.client, Request{Method: http.MethodPost, Path: s.prefix + "/tasks/import", Query: query, file: data, Repeatable: true})
}

// ExportFormat is a kind of file.
type ExportFormat string

// The formats.
const (
	CSV       ExportFormat = "csv"
	ICalendar ExportFormat = "ics"
)

// Export writes all tasks to w.
func (s *TasksService) Export(ctx context.Context, format ExportFormat, w io.Writer) error {
	return s.client.send(ctx, Request{Method: http.MethodGet, Path: s.prefix + "/tasks/export", Query: url.Values{"format": {string(format)}}}, copyTo(w))
}
