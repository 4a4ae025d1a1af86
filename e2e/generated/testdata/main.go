// Command hello uses the client that the manual's recipe generates.
package main

import (
	"context"
	"fmt"
	"log"
	"net/http"
	"os"
	"strconv"
	"strings"
	"time"

	"github.com/oapi-codegen/runtime/types"

	"example.com/hello/errand"
)

func must[T any](value T, err error) T {
	if err != nil {
		log.Panic(err)
	}
	return value
}

func show(step string, task errand.Task) {
	description := "<nil>"
	if task.Description != nil {
		description = strconv.Quote(*task.Description)
	}
	fmt.Println(step+":", task.Completed, description, task.DueDate, task.Labels)
}

func main() {
	ctx := context.Background()
	client := must(errand.NewClientWithResponses(os.Args[1]))
	grant := must(client.SignUpWithResponse(ctx, errand.SignUpJSONRequestBody{Email: "ann@example.com", Password: "correct horse"}))
	bearer := func(_ context.Context, request *http.Request) error {
		request.Header.Set("Authorization", "Bearer "+*grant.JSON201.Data.Token)
		return nil
	}
	id := must(client.CreateTaskWithResponse(ctx, nil, errand.CreateTaskJSONRequestBody{
		Title: "Buy milk", Description: new("two litres"), Labels: &[]string{"home"},
		DueDate: &types.Date{Time: time.Date(2030, 1, 31, 0, 0, 0, 0, time.UTC)},
	}, bearer)).JSON201.Data.Id

	patch := errand.UpdateTaskJSONRequestBody{Completed: new(true)}
	show("completed", must(client.UpdateTaskWithResponse(ctx, id, nil, patch, bearer)).JSON200.Data)

	must(client.UpdateTaskWithResponse(ctx, id, nil, errand.UpdateTaskJSONRequestBody{Description: new(""), Labels: &[]string{}}, bearer))
	noDate := strings.NewReader(`{"dueDate":null}`)
	show("cleared", must(client.UpdateTaskWithBodyWithResponse(ctx, id, nil, "application/json", noDate, bearer)).JSON200.Data)
}
