package notes_test

import (
	"strings"
	"testing"

	"github.com/errand-dev/errand/errandtest"
	"github.com/errand-dev/errand/platform/module"

	"example.com/errand-notes/notes"
)

func start(t *testing.T, env map[string]string) *errandtest.Server {
	t.Parallel()
	return errandtest.Start(t, errandtest.Options{Modules: []module.Module{notes.Module}, Env: env})
}

func list(account errandtest.Account) (all []notes.Note) {
	account.Call("GET", "/notes", nil).Expect(200).Data(&all)
	return all
}

func TestANewAccountGetsTheWelcomeNote(t *testing.T) {
	srv := start(t, map[string]string{"NOTES_WELCOME": "Hello!"})
	if got := list(srv.NewUser("ann@example.com")); len(got) != 1 || got[0].Text != "Hello!" {
		t.Errorf("got %v", got)
	}
}

func TestANoteIsItsOwnersAlone(t *testing.T) {
	srv := start(t, nil)
	ann, bob := srv.NewUser("ann@example.com"), srv.NewAdmin("bob@example.com")
	var note notes.Note
	ann.Call("POST", "/notes", `{"text": "mine"}`).Expect(201).Data(&note)

	srv.Call("GET", "/notes", nil).Expect(401)
	bob.Call("DELETE", "/notes/"+note.ID.String(), nil).Expect(404)
	if len(list(ann)) != 1 || len(list(bob)) != 0 {
		t.Errorf("she has %v, and he has %v", list(ann), list(bob))
	}
}

func TestAReminderIsMailedAtItsTime(t *testing.T) {
	srv := start(t, nil)
	ann := srv.NewUser("ann@example.com")
	ann.Call("POST", "/notes", `{"text": "Call Bob", "remindAt": "2999-01-01T09:00:00Z"}`).Expect(201)
	if early := srv.UnreadMail(); len(early) != 0 {
		t.Fatalf("got %v too early", early)
	}
	srv.RunJobs()
	if got := srv.NextMail(ann.Email); !strings.HasPrefix(got.Text, "Call Bob") {
		t.Errorf("got %v", got)
	}
}

func TestOldNotesArePurged(t *testing.T) {
	srv := start(t, map[string]string{"NOTES_KEEP_DAYS": "30"})
	ann := srv.NewUser("ann@example.com")
	ann.Call("POST", "/notes", `{"text": "old"}`).Expect(201)
	if _, err := srv.DB.Exec(t.Context(), `UPDATE notes SET created_at = now() - interval '31 days'`); err != nil {
		t.Fatal(err)
	}
	ann.Call("POST", "/notes", `{"text": "new"}`).Expect(201)
	srv.RunSchedule("notes.purge")
	if got := list(ann); len(got) != 1 || got[0].Text != "new" {
		t.Errorf("got %v", got)
	}
}
