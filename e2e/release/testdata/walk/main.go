// Command walk calls every method that the first release's SDK has, and checks
// each result. It stands for a user's program, so it is never changed to follow the SDK.
//
//	walk URL begin
//	walk URL finish VERIFY-TOKEN RESET-TOKEN
package main

import (
	"context"
	"errors"
	"fmt"
	"log"
	"os"
	"slices"
	"strings"
	"time"

	"github.com/errand-dev/errand/sdk"
)

const email, password = "ann@example.com", "correct horse"

func expect(what string, holds bool) {
	if !holds {
		log.Panic("not as in the release: ", what)
	}
}

func check(err error) { expect(fmt.Sprint(err), err == nil) }

func must[T any](value T, err error) T {
	check(err)
	return value
}

func main() {
	ctx, cancel := context.WithTimeout(context.Background(), time.Minute)
	defer cancel()
	client := must(sdk.New(os.Args[1]))
	check(client.Health.Live(ctx))
	check(client.Health.Ready(ctx))
	if os.Args[2] == "begin" {
		sessions(ctx, client)
		tasks(ctx, client)
	} else {
		credentials(ctx, client, os.Args[3], os.Args[4])
		administer(ctx, client)
	}
	fmt.Println("ok")
}

func sessions(ctx context.Context, client *sdk.Client) {
	grant := must(client.Auth.SignUp(ctx, sdk.SignUpParams{Email: email, Password: password, Name: "Ann"}))
	expect("a sign-up", grant.User.Name == "Ann" && grant.User.IsActive && grant.ExpiresAt.After(time.Now()))
	_, err := client.Auth.SignIn(ctx, email, "a wrong password")
	expect("a wrong password", errors.Is(err, sdk.ErrInvalidCredentials))
	must(client.Auth.SignIn(ctx, email, password))
	tokens := must(client.Auth.SignIn(ctx, email, password)).Tokens
	expect("a refresh", must(client.Auth.Refresh(ctx)).Refresh != tokens.Refresh)

	client.SetTokens(sdk.Tokens{Access: "expired", Refresh: client.Tokens().Refresh})
	expect("a refresh when it is needed", must(client.Auth.Me(ctx)).ID == grant.User.ID)
	all := must(client.Auth.Sessions(ctx))
	expect("the sessions", len(all) == 3 && all[0].Current)
	check(client.Auth.EndSession(ctx, all[1].ID))
	check(client.Auth.EndOtherSessions(ctx))
	expect("one session is left", len(must(client.Auth.Sessions(ctx))) == 1)
	check(client.Auth.ResendVerification(ctx, email))
	check(client.Auth.ForgotPassword(ctx, email))
}

func tasks(ctx context.Context, client *sdk.Client) {
	due := sdk.DateOf(time.Date(2030, 1, 31, 0, 0, 0, 0, time.UTC))
	first := must(client.Tasks.Create(ctx, sdk.NewTask{Title: "first", Description: "Ärger", DueDate: due, Labels: []string{"home"}}))
	second := must(client.Tasks.Create(ctx, sdk.NewTask{Title: "second"}))
	got := must(client.Tasks.Get(ctx, first.ID))
	expect("a task", got.Description == "Ärger" && got.DueDate == due && slices.Equal(got.Labels, []string{"home"}))
	_, err := client.Tasks.Create(ctx, sdk.NewTask{})
	var refusal *sdk.Error
	expect("a bad task", errors.As(err, &refusal) && refusal.Status == 400 && refusal.Fields[0].Field == "title")

	found := must(client.Tasks.List(ctx, sdk.TaskQuery{Search: "äR", Label: "home", DueFrom: due, DueTo: due}))
	expect("a filter", len(found) == 1 && found[0].ID == first.ID)
	page := must(client.Tasks.Page(ctx, sdk.TaskQuery{Limit: 1, Sort: sdk.OldestFirst}))
	var rest []string
	for task, err := range client.Tasks.All(ctx, sdk.TaskQuery{Limit: 1, Sort: sdk.OldestFirst, Cursor: page.NextCursor}) {
		rest = append(rest, must(task, err).ID)
	}
	expect("pages", page.Items[0].ID == first.ID && slices.Equal(rest, []string{second.ID}))

	changes := must(client.Tasks.Changes(ctx, sdk.ChangesQuery{}))
	expect("a first sync", len(changes.Tasks) == 2 && !changes.More)
	patch := sdk.TaskPatch{Completed: sdk.Set(true), DueDate: sdk.Null[sdk.Date]()}
	got = must(client.Tasks.Update(ctx, first.ID, patch, sdk.IfVersion(1)))
	expect("a patch", got.Completed && !got.CompletedAt.IsZero() && got.DueDate == sdk.Date{} && got.Version == 2)
	expect("a stale delete", errors.Is(client.Tasks.Delete(ctx, first.ID, sdk.IfVersion(1)), sdk.ErrPreconditionFailed))
	check(client.Tasks.Delete(ctx, second.ID))
	var seen []string
	for event, err := range client.Tasks.Watch(ctx, changes.Cursor) {
		if seen = append(seen, must(event, err).Task.ID); event.Deleted {
			break
		}
	}
	expect("a watch", slices.Equal(seen, []string{first.ID, second.ID}))
}

func credentials(ctx context.Context, client *sdk.Client, verifyToken, resetToken string) {
	expect("a verification", must(client.Auth.VerifyEmail(ctx, verifyToken)).EmailVerified)
	check(client.Auth.ResetPassword(ctx, resetToken, "for a moment"))
	must(client.Auth.SignIn(ctx, email, "for a moment"))
	check(client.Auth.ChangePassword(ctx, "for a moment", password))
	check(client.Auth.ChangeEmail(ctx, password, "new@example.com"))
	must(client.Users.Update(ctx, sdk.UserPatch{Name: sdk.Null[string]()}))
	expect("a cleared name", must(client.Users.Me(ctx)).Name == "")
	var export strings.Builder
	check(client.Users.Export(ctx, &export))
	expect("an export", strings.Contains(export.String(), "Ärger"))
}

func administer(ctx context.Context, client *sdk.Client) {
	other := must(sdk.New(os.Args[1]))
	bob := must(other.Auth.SignUp(ctx, sdk.SignUpParams{Email: "bob@example.com", Password: password})).User
	page := must(client.Admin.UsersPage(ctx, sdk.UserQuery{Limit: 1}))
	expect("a page of accounts", page.Items[0].ID == bob.ID && page.NextCursor != "")
	accounts := 0
	for _, err := range client.Admin.AllUsers(ctx, sdk.UserQuery{Limit: 1}) {
		check(err)
		accounts++
	}
	expect("all accounts", accounts == 2)
	expect("a role", must(client.Admin.UpdateUser(ctx, bob.ID, sdk.AccessPatch{Role: sdk.Set(sdk.RoleAdmin)})).Role == sdk.RoleAdmin)
	_, err := other.Users.Me(ctx)
	expect("an ended session", errors.Is(err, sdk.ErrUnauthorized))

	must(other.Auth.SignIn(ctx, bob.Email, password))
	check(other.Users.Delete(ctx, password))
	check(client.Auth.SignOut(ctx))
}
