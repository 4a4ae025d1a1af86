// Script prints the open tasks of the account whose API token is in ERRAND_TOKEN.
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
	client, err := sdk.New(cmp.Or(os.Getenv("ERRAND_URL"), "http://localhost:3000"), sdk.WithAPIToken(os.Getenv("ERRAND_TOKEN")))
	if err != nil {
		log.Fatal(err)
	}
	for task, err := range client.Tasks.All(context.Background(), sdk.TaskQuery{Completed: sdk.Set(false)}) {
		if err != nil {
			log.Fatal(err)
		}
		fmt.Printf("%q\n", task.Title)
	}
}
