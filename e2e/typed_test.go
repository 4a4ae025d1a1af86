package e2e

import (
	"fmt"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/errand-dev/errand/e2e/rig"
	"github.com/errand-dev/errand/sdk"
)

func TestANewEmailHasNoInvisibleCharacterButAnOldOneStillSignsIn(t *testing.T) {
	s := start(t)
	ann := s.SignUp(annEmail)
	for _, r := range []rune{0x2800, 0x3164, 0xFE0F, 0x115F, 0x034F, 0xE0100, 0x200B, 0x00AD} {
		email := fmt.Sprintf("an%cn@example.com", r)
		says := fmt.Sprintf("email has an invisible character (%U)", r)
		assert.Contains(t, s.Post("/auth/signup", login(email, rig.Password)).Invalid("email").Text("error.message"), says)
		for _, c := range contracts {
			s.Post(c.register, expressBody(email, rig.Password)).Is(c.invalid)
		}
		change := rig.Object{"email": email, "currentPassword": rig.Password}
		assert.Contains(t, s.Post("/auth/change-email", change, ann.Bearer()).Invalid("email").Body, says)
		assert.Contains(t, s.Patch("/api/users/me", change, ann.Bearer()).Invalid("email").Body, says)
	}
	s.Post("/auth/signup", login("ann@exam\u2800ple.com", rig.Password)).Invalid("email")
	assert.Equal(t, 1, s.DB.Count(t, "users"))

	const old = "ann\u3164@example.com"
	s.DB.Must(t, `UPDATE users SET email = $1`, old)
	for _, c := range contracts {
		s.Post(c.login, login(old, rig.Password)).Is(200)
	}
	s.Patch("/api/users/me", rig.Object{"email": old, "password": newPassword, "currentPassword": rig.Password}, ann.Bearer()).Is(200)
}

func TestAPastedEmailLosesTheMarksAtItsEnds(t *testing.T) {
	s := start(t)
	grant := s.Post("/auth/signup", login("\u202A"+annEmail+"\u202C", rig.Password)).Is(201)
	assert.Equal(t, annEmail, grant.Text("data.user.email"))
	for _, pasted := range []string{"\u200E" + annEmail + "\u200E", " \u2066 " + annEmail + "\u2069\u200F\n", "\u2060" + annEmail} {
		s.Post("/auth/signin", login(pasted, rig.Password)).Is(200)
	}
	s.Post("/auth/signin", login("\u200E", rig.Password)).Invalid("email")
}

func TestTheRightPasswordOf128CharactersSignsInEverywhere(t *testing.T) {
	s := start(t)
	s.Post("/v1/auth/register", login(annEmail, letters(128))).Is(201)
	for _, c := range contracts {
		s.Post(c.login, login(annEmail, letters(128))).Is(200)
	}
	wrong := letters(127) + "b"
	tooLong := s.Post("/auth/signin", login(annEmail, letters(129))).Invalid("password")
	assert.Equal(t, tooLong.Body, s.Post("/auth/signin", login(bobEmail, wrong)).Is(400).Body)
	for range 5 {
		assert.Equal(t, tooLong.Body, s.Post("/auth/signin", login(annEmail, wrong)).Is(400).Body)
	}
	s.Post("/auth/signin", login(annEmail, wrong)).Fails(429, "RATE_LIMITED")
}

func TestExpressRefusesAnEmptyLastName(t *testing.T) {
	s := start(t)
	body := expressBody(annEmail, rig.Password)
	for _, last := range []string{"", "   "} {
		body["fullname"] = rig.Object{"firstname": "Ann", "lastname": last}
		assert.Equal(t, []string{"fullname.lastname"}, s.Post("/users/register", body).Is(400).List("errors.#.param"))
	}
	body["fullname"] = rig.Object{"firstname": "Ann", "lastname": nil}
	s.Post("/users/register", body).Is(201)
}

func TestAnEmptyParameterIsNotGiven(t *testing.T) {
	s := start(t)
	root := admin(t, s, annEmail)
	s.DB.FillTasks(t, root.ID, 3)
	for blank, plain := range map[string]string{
		"/tasks?limit=&completed=&sort=&dueFrom=&dueTo=+&q=&label=&cursor=": "/tasks",
		"/tasks?limit=&limit=2&sort":                                        "/tasks?limit=2",
		"/tasks/changes?since=&limit=":                                      "/tasks/changes",
		"/admin/users?limit=&q=":                                            "/admin/users",
	} {
		assert.Equal(t, s.Get(plain, root.Bearer()).Is(200).Body, s.Get(blank, root.Bearer()).Is(200).Body, blank)
	}
}

func TestAnETagThatAProxyRewroteStillMatches(t *testing.T) {
	s := start(t)
	ann := s.SignUp(annEmail)
	path := "/tasks/" + add(t, ann, sdk.NewTask{Title: "x"}).ID
	for i, form := range []string{`"%d-gzip"`, `W/"%d-br"`, `"9", "%d-zstd"`, `"%d"-gzip`, `"%d-gzip-gzip"`} {
		tag := fmt.Sprintf(form, i+1)
		s.Get(path, ann.Bearer(), "If-None-Match: "+tag).Is(304)
		s.Patch(path, rig.Object{"title": "y"}, ann.Bearer(), "If-Match: "+tag).Is(200)
		s.Patch(path, rig.Object{"title": "y"}, ann.Bearer(), "If-Match: "+tag).Is(412)
	}
	s.Send("DELETE", path, "", ann.Bearer(), `If-Match: "6-7"`).Is(412)
	s.Send("DELETE", path, "", ann.Bearer(), `If-Match: "6-gzip"`).Is(204)

	page := s.Get("/login").Header.Get("ETag")
	s.Get("/login", "If-None-Match: "+page[:len(page)-1]+`-gzip"`).Is(304)
}
