package e2e

import (
	"fmt"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/errand-dev/errand/e2e/rig"
	"github.com/errand-dev/errand/sdk"
)

func TestV1OnTheWire(t *testing.T) {
	s := start(t)
	user := s.Post("/v1/auth/register", login(annEmail, rig.Password)).Is(201)
	assert.Equal(t, "createdAt email id", user.Keys("@this"))
	assert.Zero(t, s.DB.Count(t, "auth_sessions"))
	s.Post("/v1/auth/register", login(annEmail, rig.Password)).Fails(409, "EMAIL_ALREADY_EXISTS")
	s.Post("/v1/auth/register", login(annEmail, "short")).Invalid("password")
	s.Post("/v1/auth/register", login("ann", "short")).Invalid("email", "password")
	s.Post("/v1/auth/login", login(annEmail, "x")).Fails(401, "INVALID_CREDENTIALS")

	grant := s.Post("/v1/auth/login", login(annEmail, rig.Password)).Is(200)
	assert.Equal(t, "accessToken expiresAt", grant.Keys("@this"))
	payload := payloadOf(t, grant.Text("accessToken"))
	assert.Equal(t, "email exp iat sub", rig.KeysOf(payload))
	assert.Equal(t, user.Text("id"), payload.Get("sub").String())
	assert.Equal(t, user.Body, s.Get("/v1/users/me", rig.Bearer(grant.Text("accessToken"))).Is(200).Body)
	s.Get("/v1/users/me").Fails(401, "UNAUTHORIZED")
}

func TestFastAPIOnTheWire(t *testing.T) {
	s := start(t)
	user := s.Post("/api/auth/register", login(annEmail, rig.Password)).Is(201)
	assert.Equal(t, "created_at email id", user.Keys("@this"))
	assert.JSONEq(t, `{"detail":"Email already registered"}`, s.Post("/api/auth/register", login(annEmail, rig.Password)).Is(400).Body)
	assert.Equal(t, `[[["body","email"],"missing"],[["body","password"],"string_too_short"]]`,
		s.Post("/api/auth/register", rig.Object{"password": "short"}).Is(422).At("detail.#.[loc,type]").Raw)
	assert.Equal(t, "json_invalid", s.Send("POST", "/api/auth/login", "{").Is(422).Text("detail.0.type"))
	s.Post("/api/auth/login", login(annEmail, "")).Is(422)
	for _, wrong := range []string{"x", letters(5000)} {
		assert.JSONEq(t, `{"detail":"Invalid credentials"}`, s.Post("/api/auth/login", login(annEmail, wrong)).Is(401).Body)
	}

	grant := s.Post("/api/auth/login", login(annEmail, rig.Password)).Is(200)
	assert.Equal(t, "access_token expires_in token_type", grant.Keys("@this"))
	assert.Equal(t, `["Bearer",86400]`, grant.At("[token_type,expires_in]").Raw)
	payload := payloadOf(t, grant.Text("access_token"))
	assert.Equal(t, "email exp iat sub", rig.KeysOf(payload))
	assert.Equal(t, `"`+user.At("id").Raw+`"`, payload.Get("sub").Raw)

	bearer := rig.Bearer(grant.Text("access_token"))
	assert.JSONEq(t, `{"tasks":[]}`, s.Get("/api/tasks", bearer).Is(200).Body)
	add(t, s.SignIn(annEmail), sdk.NewTask{Title: "x"})
	tasks := s.Get("/api/tasks", bearer).Is(200)
	assert.Equal(t, "completed created_at description id title updated_at user_id", tasks.Keys("tasks.0"))
	assert.Equal(t, user.At("id").Raw, tasks.At("tasks.0.user_id").Raw)
	assert.JSONEq(t, `{"detail":"Unauthorized"}`, s.Get("/api/tasks", rig.Bearer("nonsense")).Is(401).Body)

	s.SignUp(bobEmail)
	tokens := rig.Parallel(4, func(int) string { return s.Post("/api/auth/login", login(bobEmail, rig.Password)).Text("access_token") })
	for _, token := range tokens {
		assert.Equal(t, payloadOf(t, tokens[0]).Get("sub").Raw, payloadOf(t, token).Get("sub").Raw, "an account from elsewhere gets one number")
		assert.NotEqual(t, payload.Get("sub").Raw, payloadOf(t, token).Get("sub").Raw)
	}
}

func TestExpressOnTheWire(t *testing.T) {
	s := start(t)
	up := s.Post("/users/register", expressBody(annEmail, rig.Password)).Is(201)
	assert.Equal(t, "token user", up.Keys("@this"))
	ann := s.SignIn(annEmail)
	user := fmt.Sprintf(`{"_id":%q,"fullname":{"firstname":"Mary Ann","lastname":"van Dam"},"email":%q}`, ann.ID, annEmail)
	assert.JSONEq(t, user, up.At("user").Raw)
	assert.JSONEq(t, user, s.Post("/users/login", login(annEmail, rig.Password)).Is(200).At("user").Raw)
	assert.Equal(t, "Mary Ann van Dam", ann.Name)
	assert.Equal(t, "email exp iat role sub", rig.KeysOf(payloadOf(t, up.Text("token"))))

	assert.Equal(t, "message", s.Post("/users/register", expressBody(annEmail, rig.Password)).Is(409).Keys("@this"))
	assert.JSONEq(t, `{"message":"Invalid email or password"}`, s.Post("/users/login", login(annEmail, letters(6))).Is(401).Body)
	for _, body := range []rig.Object{login("ann", letters(5)), {}} {
		assert.JSONEq(t, `{"errors":[{"msg":"Invalid email format","param":"email","location":"body"},
			{"msg":"Password must be at least 6 characters long","param":"password","location":"body"}]}`, s.Post("/users/login", body).Is(400).Body)
	}

	named := func(i int, name rig.Object) rig.Response {
		return s.Post("/users/register", rig.Object{"email": fmt.Sprint(i, bobEmail), "password": rig.Password, "fullname": name})
	}
	assert.Equal(t, []string{"fullname.firstname", "fullname.lastname"}, named(0, rig.Object{"firstname": "Bo", "lastname": "Li"}).Is(400).List("errors.#.param"))
	assert.Equal(t, []string{"fullname.firstname"}, named(0, nil).Is(400).List("errors.#.param"))
	assert.Equal(t, []string{"fullname"}, named(0, rig.Object{"firstname": letters(127), "lastname": letters(128)}).Is(400).List("errors.#.param"))
	named(1, rig.Object{"firstname": letters(127), "lastname": letters(127)}).Is(201)
	named(2, rig.Object{"firstname": "Bob", "lastname": "Lee"}).Is(201)
	assert.JSONEq(t, `{"firstname":"Bob"}`, named(3, rig.Object{"firstname": "Bob"}).Is(201).At("user.fullname").Raw)

	for name, want := range map[string]string{"Ann de Vries": `{"firstname":"Ann","lastname":"de Vries"}`, "": `{"firstname":""}`} {
		s.Patch("/users/me", rig.Object{"name": name}, ann.Bearer()).Is(200)
		assert.JSONEq(t, want, s.Post("/users/login", login(annEmail, rig.Password)).At("user.fullname").Raw)
	}
}

func TestAccountsOnTheWire(t *testing.T) {
	s := start(t)
	up := s.Post("/api/users/signup", login(annEmail, rig.Password)).Is(201)
	assert.Equal(t, "user", up.Keys("@this"))
	assert.Equal(t, "createdAt email emailVerified id isActive lastLoginAt role", up.Keys("user"))
	assert.Equal(t, `["unverified",null]`, up.At("user.[emailVerified,lastLoginAt]").Raw)
	s.Post("/api/users/signup", login(annEmail, rig.Password)).Fails(409, "USER_ALREADY_EXISTS")

	link := rig.Object{"token": s.Mail.Take(annEmail, "Verify").Token()}
	assert.Equal(t, "message", s.Post("/api/users/verify-email", link).Is(200).Keys("@this"))
	s.Post("/api/users/verify-email", link).Fails(400, "INVALID_TOKEN")

	known := s.Post("/api/users/forgot-password", rig.Object{"email": annEmail}).Is(200)
	assert.Equal(t, known.Body, s.Post("/api/users/forgot-password", rig.Object{"email": bobEmail}).Is(200).Body)
	token := s.Mail.Take(annEmail, "Reset").Token()
	for _, length := range []int{7, 129} {
		s.Post("/api/users/reset-password", rig.Object{"token": token, "password": letters(length)}).Invalid("password")
	}
	assert.Equal(t, "message", s.Post("/api/users/reset-password", rig.Object{"token": token, "password": letters(128)}).Is(200).Keys("@this"))

	grant := s.Post("/api/users/login", login(annEmail, letters(128))).Is(200)
	assert.Equal(t, "token user", grant.Keys("@this"))
	assert.Equal(t, "verified", grant.Text("user.emailVerified"))
	assert.NotEmpty(t, grant.Text("user.lastLoginAt"))
	payload := payloadOf(t, grant.Text("token"))
	assert.Equal(t, "email exp iat role userId", rig.KeysOf(payload))
	assert.Equal(t, up.Text("user.id"), payload.Get("userId").String())
	assert.JSONEq(t, `{"user":`+grant.At("user").Raw+`}`, s.Get("/api/users/me", rig.Bearer(grant.Text("token"))).Is(200).Body)
}

func TestAnAccountsPatchAppliesBothChangesOrNeither(t *testing.T) {
	s := start(t)
	ann := s.SignUp(annEmail)
	s.SignUp(bobEmail)
	patch := func(current, email, password string) rig.Response {
		return s.Patch("/api/users/me", rig.Object{"currentPassword": current, "email": email, "password": password}, ann.Bearer())
	}
	s.Patch("/api/users/me", rig.Object{"currentPassword": rig.Password}, ann.Bearer()).Invalid("body")
	patch("wrong", "new@example.com", letters(8)).Fails(403, "WRONG_PASSWORD")
	patch(rig.Password, "new@example.com", letters(7)).Invalid("password")
	patch(rig.Password, "new@example.com", letters(129)).Invalid("password")
	patch(rig.Password, bobEmail, letters(8)).Fails(409, "USER_ALREADY_EXISTS")
	s.Patch("/api/users/me", rig.Object{"currentPassword": rig.Password, "email": annEmail}, ann.Bearer()).Is(200)
	s.SignIn(annEmail)

	assert.Equal(t, "user", patch(rig.Password, annEmail, letters(128)).Is(200).Keys("@this"))
	both := patch(letters(128), "new@example.com", letters(8)).Is(200)
	assert.Equal(t, `["ann@example.com","new@example.com"]`, both.At("[user.email,pendingEmail]").Raw)
	s.Post("/api/users/verify-email", rig.Object{"token": s.Mail.Take("new@example.com", "Confirm").Token()}).Is(200)
	s.Post("/api/users/login", login("new@example.com", letters(8))).Is(200)
}
