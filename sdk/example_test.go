package sdk_test

import (
	"encoding/json"
	"fmt"
	"time"

	"github.com/errand-dev/errand/sdk"
)

// The folder examples has whole programs, which the e2e module runs against a real server.

func ExampleOptional() {
	patch := sdk.TaskPatch{
		Completed:   sdk.Set(false),
		Description: sdk.Null[string](),
		// Title is omitted, and stays as it is.
	}
	body, _ := json.Marshal(patch)
	fmt.Println(string(body))
	// Output: {"description":null,"completed":false}
}

func ExampleDateOf() {
	lateInTokyo := time.Date(2026, time.March, 1, 23, 30, 0, 0, time.FixedZone("JST", 9*60*60))
	fmt.Println(sdk.DateOf(lateInTokyo))
	// Output: 2026-03-01
}
