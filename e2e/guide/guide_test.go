package guide_test

import (
	"fmt"
	"io/fs"
	"net/url"
	"os"
	"regexp"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"github.com/tidwall/gjson"

	"github.com/errand-dev/errand/e2e/guide"
	"github.com/errand-dev/errand/e2e/rig"
	"github.com/errand-dev/errand/errandtest"
	"github.com/errand-dev/errand/platform/module"
	"github.com/errand-dev/errand/sdk"
)

var snippet = regexp.MustCompile("(?s)```(?:go|js|html|sql|yaml)\n(.*?)```")

// plain leaves out how text is indented and wrapped.
func plain(text string) string { return strings.Join(strings.Fields(text), " ") }

func TestEverySnippetOfTheGuideIsFromCodeThatIsBuiltAndTested(t *testing.T) {
	root := os.DirFS("../..")
	var code strings.Builder
	for _, pattern := range []string{
		"examples/notes/*.go", "examples/notes/notes/*.*", "examples/notes/notes/*/*", "examples/shopping/*/*.*",
		"e2e/guide/*.go", "e2e/guide/*/*.*", "e2e/guide/*/*/*.*", "e2e/browser/frontend/*",
	} {
		names, err := fs.Glob(root, pattern)
		require.NoError(t, err)
		for _, name := range names {
			source, err := fs.ReadFile(root, name)
			require.NoError(t, err)
			code.WriteString(plain(string(source)))
		}
	}
	for _, page := range []string{"modules", "module-pages", "module-workspaces", "errandtest", "live-events", "front-end"} {
		manual, err := fs.ReadFile(root, "docs/"+page+".md")
		require.NoError(t, err)
		blocks := snippet.FindAllStringSubmatch(string(manual), -1)
		require.NotEmpty(t, blocks, page)
		for _, block := range blocks {
			for part := range strings.SplitSeq(block[1], "\n\n") {
				if !strings.Contains(code.String(), plain(part)) {
					t.Errorf("%s has code that no example has:\n%s", page, part)
				}
			}
		}
	}
}

func start(t *testing.T) (*errandtest.Server, errandtest.Account) {
	t.Parallel()
	srv := errandtest.Start(t, errandtest.Options{Modules: []module.Module{guide.Module}, Env: map[string]string{"APP_NAME": "Bon <Appétit>"}})
	return srv, srv.NewUser("ann@example.com")
}

func TestTheSDKPagesThroughAnotherModulesList(t *testing.T) {
	srv, ann := start(t)
	var want, places []string
	for i := range 105 {
		want = append(want, fmt.Sprintf("Café %03d", i))
		ann.Call("PUT", "/reviews", fmt.Sprintf(`{"place": {"name": %q}, "stars": 3}`, want[i])).Expect(204)
	}

	client, err := sdk.New(srv.URL, sdk.WithTokens(sdk.Tokens{Access: ann.Token, Refresh: ann.RefreshToken}))
	require.NoError(t, err)
	for review, err := range sdk.AllOf[guide.Review](t.Context(), client, sdk.Request{Path: "/reviews"}) {
		require.NoError(t, err)
		places = append(places, review.Place)
	}
	assert.Equal(t, want, places)

	page, err := sdk.PageOf[guide.Review](t.Context(), client, sdk.Request{Path: "/reviews"})
	require.NoError(t, err)
	assert.Len(t, page.Items, 50)
	rest, err := sdk.Call[[]guide.Review](t.Context(), client, sdk.Request{Path: "/reviews", Query: url.Values{"cursor": {page.NextCursor}}})
	require.NoError(t, err)
	assert.Equal(t, want[50], rest[0].Place)
}

func TestABadReviewNamesEachProblem(t *testing.T) {
	_, ann := start(t)
	assert.Equal(t, "place.name must not be empty; stars must be a whole number from 1 to 5",
		ann.Call("PUT", "/reviews", `{"place": {"name": " "}, "stars": 3.5}`).Expect(400).Message)
}

func TestItsHooksRefuseAndFollowUp(t *testing.T) {
	_, ann := start(t)
	ann.Call("PUT", "/reviews", `{"place": {"name": "Roma"}, "stars": 5}`).Expect(204)
	var tasks []sdk.Task
	ann.Call("GET", "/tasks", nil).Data(&tasks)
	require.Len(t, tasks, 1)
	assert.Equal(t, "Go back to Roma", tasks[0].Title)

	path := "/tasks/" + tasks[0].ID
	ann.Call("PATCH", path, `{"labels": ["pinned"]}`).Expect(200)
	assert.Equal(t, "TASK_PINNED", ann.Call("DELETE", path, nil).Expect(403).Code)
	ann.Call("GET", path, nil).Expect(200)
}

func TestItsEventReachesAWebhook(t *testing.T) {
	t.Parallel()
	srv, receiver := errandtest.Start(t, errandtest.Options{Modules: []module.Module{guide.Module}, Env: rig.ReachesLoopback}), rig.NewReceiver(t)
	ann := srv.NewUser("ann@example.com")
	ann.Call("POST", "/webhooks", rig.Object{"url": receiver.URL, "events": []string{"review.saved"}, "currentPassword": ann.Password}).Expect(201)
	srv.NewUser("bob@example.com").Call("PUT", "/reviews", `{"place": {"name": "Oslo"}, "stars": 1}`).Expect(204)
	ann.Call("PUT", "/reviews", `{"place": {"name": "Roma"}, "stars": 4}`).Expect(204)
	assert.Equal(t, `["review.saved",{"place":"Roma","stars":4}]`, receiver.Next().Text("[type,data]"))
}

func TestItsNameWordingAndColoursReachMailPagesAndTheDocument(t *testing.T) {
	srv, ann := start(t)
	srv.Call("POST", "/auth/forgot-password", `{"email": "ann@example.com"}`).Expect(202)
	mail := srv.NextMail(ann.Email)
	assert.Equal(t, "Back into Bon <Appétit>", mail.Subject)
	assert.Regexp(t, `^Locked out\?.*\n\nChoose a new password:\n`, mail.Text)
	assert.Contains(t, mail.HTML, "Back into Bon &lt;Appétit&gt;")
	assert.Contains(t, mail.HTML, "background:#5b3cc4")

	srv.Call("POST", "/auth/signup", `{"email": "bob@example.com", "password": "correct horse"}`).Expect(201)
	assert.Contains(t, srv.NextMail("bob@example.com").Text, "Welcome to Bon <Appétit>.")
	for _, path := range []string{"/login", "/account", "/verify-email", "/docs"} {
		page := srv.Call("GET", path, nil).Expect(200).Body
		assert.Contains(t, page, "Bon &lt;Appétit&gt;", path)
		assert.NotContains(t, page, "Errand", path)
	}
	assert.Equal(t, "Bon <Appétit>", gjson.Get(srv.Call("GET", "/openapi.json", nil).Body, "info.title").String())
	assert.Contains(t, srv.Call("GET", "/assets/icon.svg", nil).Expect(200).Body, "#5b3cc4")
}
