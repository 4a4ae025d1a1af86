package totp_test

import (
	"encoding/json"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"go.uber.org/fx"

	"github.com/errand-dev/errand/errandtest"
	"github.com/errand-dev/errand/modules/totp"
	"github.com/errand-dev/errand/platform/seal"
)

// enrolled is an account whose secret is that of RFC 6238, on a server whose clock the test sets.
type enrolled struct {
	t       *testing.T
	server  *errandtest.Server
	account errandtest.Account
	now     atomic.Int64
}

func enrol(t *testing.T) *enrolled {
	const key, secret = "a-key-for-the-vectors-0123456789-abcdef", "GEZDGNBVGY3TQOJQGEZDGNBVGY3TQOJQ" // "12345678901234567890"
	t.Parallel()
	e := &enrolled{t: t}
	e.server = errandtest.Start(t, errandtest.Options{
		Env: map[string]string{"ENCRYPTION_KEY": key, "RATE_LIMIT": "off"},
		Fx:  []fx.Option{fx.Replace(totp.Clock(func() time.Time { return time.Unix(e.now.Load(), 0) }))},
	})
	e.account = e.server.NewUser("ann@example.com")
	keys, err := seal.New(key)
	require.NoError(t, err)
	_, err = e.server.DB.Exec(t.Context(), `
		WITH way AS (INSERT INTO auth_ways (id, user_id, method) VALUES (gen_random_uuid(), $1, 'totp') RETURNING id)
		INSERT INTO totp_authenticators SELECT $1, id, $2, -1, '{}' FROM way`,
		e.account.ID, keys.Seal([]byte(secret), "totp "+e.account.ID.String()))
	require.NoError(t, err)
	return e
}

func (e *enrolled) challenge() string {
	refusal := e.server.Call("POST", "/auth/signin", map[string]string{"email": e.account.Email, "password": e.account.Password}).Expect(403)
	var body struct{ Error struct{ Challenge string } }
	require.NoError(e.t, json.Unmarshal([]byte(refusal.Body), &body))
	return body.Error.Challenge
}

func (e *enrolled) answer(challenge, code string) int {
	return e.server.Call("POST", "/auth/second-factor", map[string]string{"challenge": challenge, "code": code}).Status
}

func TestTheVectorsOfRFC6238AreAcceptedOnceUnderARace(t *testing.T) {
	e := enrol(t)
	// Appendix B, for SHA-1. A code of six digits is the end of the one of eight.
	for _, vector := range []struct {
		seconds int64
		code    string
	}{
		{59, "94287082"}, {1111111109, "07081804"}, {1111111111, "14050471"},
		{1234567890, "89005924"}, {2000000000, "69279037"}, {20000000000, "65353130"},
	} {
		e.now.Store(vector.seconds)
		assert.Equal(t, 403, e.answer(e.challenge(), vector.code))
		challenges := []string{e.challenge(), e.challenge(), e.challenge(), e.challenge()}
		statuses := make([]int, len(challenges))
		var racing sync.WaitGroup
		for i, challenge := range challenges {
			racing.Go(func() { statuses[i] = e.answer(challenge, vector.code[2:]) })
		}
		racing.Wait()
		assert.ElementsMatch(t, []int{200, 403, 403, 403}, statuses, "at %d", vector.seconds)
	}
}

func TestACodeWorksOneStepEitherWayAndNeverBehindTheLast(t *testing.T) {
	e := enrol(t)
	codes := []string{"755224", "287082", "359152", "969429", "338314", "254676", "287922"} // RFC 4226, appendix D: steps 0 to 6.
	e.now.Store(3 * 30)
	for _, try := range []struct{ step, status int }{{1, 403}, {5, 403}, {2, 200}, {2, 403}, {4, 200}, {3, 403}} {
		assert.Equal(t, try.status, e.answer(e.challenge(), codes[try.step]), "step %d", try.step)
	}
}

func TestACodeIsReadAsPeopleTypeIt(t *testing.T) {
	e := enrol(t)
	e.now.Store(1111111109)
	for _, typed := range []string{"081 804", " 081-804\n", "081\u00a0804", "081\u2013804", "\u200e081804", "０８１８０４", "٠٨١٨٠٤", "०८१८०४", "O8l8o4"} {
		_, err := e.server.DB.Exec(t.Context(), `UPDATE totp_authenticators SET last_step = 0`)
		require.NoError(t, err)
		assert.Equal(t, 200, e.answer(e.challenge(), typed), "%q", typed)
	}
}
