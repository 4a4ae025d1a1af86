package e2e

import (
	"context"
	"crypto/rand"
	"fmt"
	"slices"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"

	"github.com/errand-dev/errand/e2e/rig"
)

// readers is 100 accounts that each get a task, with a session and with an OAuth token.
type readers struct{ bySession, byOAuth []string }

func addReaders(b *testing.B, p *rig.Process, db *rig.Database) (r readers) {
	app := p.Register("none")
	for i := range 100 {
		account := p.SignUp(fmt.Sprint(i, annEmail))
		path := "/tasks/" + p.Post("/tasks", rig.Object{"title": "x"}, account.Bearer()).Text("data.id")
		r.bySession = append(r.bySession, rig.Raw("GET", path, "", account.Bearer()))
		r.byOAuth = append(r.byOAuth, rig.Raw("GET", path, "", app.Connect(account).Bearer()))
	}
	db.Must(b, "VACUUM ANALYZE")
	return r
}

func eachInTurn(requests []string) func(int) string {
	return func(i int) string { return requests[i%len(requests)] }
}

func BenchmarkAReadWithAnOAuthTokenAgainstASession(b *testing.B) {
	p, db := serveForBench(b, rig.Env{"BCRYPT_COST": "4"})
	r := addReaders(b, p, db)
	turn := func(requests []string) func(int) {
		return func(int) { rig.Load(b, p.URL, 32, 2000, eachInTurn(requests)) }
	}
	m := inTurns(b, turn(r.bySession), turn(r.byOAuth))
	share := float64(m[0]) / float64(m[1])
	b.ReportMetric(2000/m[1].Seconds(), "reads/s")
	b.ReportMetric(share, "share")
	assert.GreaterOrEqual(b, share, 0.90)
}

// BenchmarkReadsBesideAFloodOfOAuth has each flood come from one address, and then from a new one each time, which no rate limit stops.
func BenchmarkReadsBesideAFloodOfOAuth(b *testing.B) {
	p, db := serveForBench(b, rig.Env{"BCRYPT_COST": "4", "TRUSTED_PROXIES": "127.0.0.1"})
	r := addReaders(b, p, db)
	db.Must(b, `INSERT INTO errand_oauth_clients (id, name, by_operator, redirect_uris, is_used, expires_at) VALUES ('cli', 'CLI', true, '{}', true, 'infinity')`)
	device := rig.OAuthApp{API: p.API, ID: "cli"}
	registration := rig.Object{"client_name": "x", "redirect_uris": []string{rig.Callback}}.String()
	var polled string
	timeReads := func() float64 {
		began := time.Now()
		rig.Load(b, p.URL, 8, 10_000, eachInTurn(r.bySession))
		return time.Since(began).Seconds()
	}
	for _, flood := range []struct {
		name    string
		request func(from string) string
	}{
		{"registrations", func(from string) string { return rig.Raw("POST", "/oauth/register", registration, from) }},
		{"made-up-tokens", func(from string) string {
			return rig.Raw("GET", "/tasks", "", from+"\r\n"+rig.Bearer("errand-at_"+(rand.Text() + rand.Text())[:43]))
		}},
		{"device-polls", func(from string) string { return rig.Raw("POST", "/oauth/token", polled, from) }},
		{"device-requests", func(from string) string { return rig.Raw("POST", "/oauth/device", "client_id=cli&scope=profile", from) }},
	} {
		if flood.name == "device-polls" {
			polled = "client_id=cli&grant_type=" + deviceGrant + "&device_code=" + device.Form("/oauth/device", "scope=profile").Is(200).Text("device_code")
		}
		for _, addresses := range []int{1, 1 << 24} {
			b.Run(fmt.Sprint(flood.name, "/", addresses, "-addresses"), func(b *testing.B) {
				var shares, rates []float64
				for round := 0; b.Loop(); round++ {
					quiet := timeReads()
					ctx, stop := context.WithCancel(b.Context())
					sent, began := make(chan int), time.Now()
					go func() {
						sent <- rig.Flood(ctx, b, p.URL, 64, func(i int) string {
							n := (round<<20 + i) % addresses
							return flood.request(fmt.Sprintf("X-Forwarded-For: 10.%d.%d.%d", n>>16, n>>8&255, n&255))
						})
					}()
					shares = append(shares, quiet/timeReads())
					stop()
					rates = append(rates, float64(<-sent)/time.Since(began).Seconds())
				}
				slices.Sort(shares)
				slices.Sort(rates)
				clients, requests := db.Count(b, "errand_oauth_clients WHERE NOT is_used"), db.Count(b, "errand_oauth_requests")
				b.ReportMetric(0, "ns/op")
				b.ReportMetric(shares[len(shares)/2], "share")
				b.ReportMetric(rates[len(rates)/2], "flood/s")
				b.ReportMetric(float64(clients), "clients")
				b.ReportMetric(float64(requests), "requests")
				assert.GreaterOrEqual(b, shares[len(shares)/2], 0.30)
				assert.LessOrEqual(b, clients, 10_000+64)
				assert.LessOrEqual(b, requests, 20_000+64)
			})
		}
	}
}
