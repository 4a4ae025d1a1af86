// Command quickstart signs up and keeps a task. Start errand dev, then run it.
package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"log"
	"os"

	"github.com/errand-dev/errand/sdk"
)

func main() {
	if err := run(context.Background()); err != nil {
		log.Fatal(err)
	}
}

func run(ctx context.Context) error {
	client, err := sdk.New(cmp.Or(os.Getenv("ERRAND_URL"), "http://localhost:3000"))
	if err != nil {
		return err
	}
	const email, password = "ann@example.com", "correct horse"
	_, err = client.Auth.SignUp(ctx, sdk.SignUpParams{Email: email, Password: password})
	if errors.Is(err, sdk.ErrUserAlreadyExists) {
		_, err = client.Auth.SignIn(ctx, email, password)
	}
	if err != nil {
		return err
	}

	task, err := client.Tasks.Create(ctx, sdk.NewTask{Title: "Try the SDK", Labels: []string{"sdk"}})
	if err != nil {
		return err
	}
	// With IfVersion, this fails if another device has changed the task meanwhile.
	if _, err := client.Tasks.Update(ctx, task.ID, sdk.TaskPatch{Completed: sdk.Set(true)}, sdk.IfVersion(task.Version)); err != nil {
		return err
	}
	for task, err := range client.Tasks.All(ctx, sdk.TaskQuery{Label: "sdk"}) {
		if err != nil {
			return err
		}
		fmt.Printf("%s (done: %t)\n", task.Title, task.Completed)
	}

	_, err = client.Tasks.Create(ctx, sdk.NewTask{Title: " "})
	var refusal *sdk.Error
	if errors.As(err, &refusal) {
		fmt.Println("refused:", refusal.Code, refusal.Fields)
	}
	return client.Auth.SignOut(ctx)
}
