// Command watch prints the tasks of the account that quickstart made, then each
// change, until it is interrupted or the session ends.
package main

import (
	"cmp"
	"context"
	"fmt"
	"log"
	"os"

	"github.com/errand-dev/errand/sdk"
)

func main() {
	ctx := context.Background()
	client, err := sdk.New(cmp.Or(os.Getenv("ERRAND_URL"), "http://localhost:3000"))
	if err != nil {
		log.Fatal(err)
	}
	if _, err := client.Auth.SignIn(ctx, "ann@example.com", "correct horse"); err != nil {
		log.Fatal(err)
	}
	for event, err := range client.Tasks.Watch(ctx, sdk.FromStart) {
		switch {
		case err != nil:
			log.Fatal(err)
		case event.Deleted:
			fmt.Println("deleted", event.Task.ID)
		default:
			fmt.Printf("version %d of %q\n", event.Task.Version, event.Task.Title)
		}
	}
}
