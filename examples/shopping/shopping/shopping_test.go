package shopping_test

import (
	"fmt"
	"strings"
	"sync"
	"testing"

	"example.com/errand-shopping/shopping"
	"github.com/google/uuid"

	"github.com/errand-dev/errand/errandtest"
	"github.com/errand-dev/errand/modules/workspaces"
	"github.com/errand-dev/errand/platform/module"
)

type household struct {
	srv                                    *errandtest.Server
	id, path, items                        string
	owner, admin, member, viewer, stranger errandtest.Account
}

func start(t *testing.T) household {
	t.Parallel()
	srv := errandtest.Start(t, errandtest.Options{
		Modules: []module.Module{shopping.Module},
		Env:     map[string]string{"DISABLE_MODULES": "tasks", "APP_URL": "http://localhost:5173"},
	})
	owner := srv.NewUser("owner@example.com")
	home := srv.NewWorkspace(owner, "Home")
	return household{
		srv: srv, id: home.ID.String(), path: home.Path, items: home.Path + "/items", owner: owner,
		admin:    home.NewMember("admin@example.com", workspaces.Admin),
		member:   home.NewMember("member@example.com", workspaces.Member),
		viewer:   home.NewMember("viewer@example.com", workspaces.Viewer),
		stranger: srv.NewAdmin("stranger@example.com"),
	}
}

// add returns the new item's path.
func (h household) add(by errandtest.Account, text string) string {
	var item shopping.Item
	by.Call("POST", h.items, fmt.Sprintf(`{"text": %q}`, text)).Expect(201).Data(&item)
	return h.items + "/" + item.ID.String()
}

func (h household) list() (items []shopping.Item) {
	h.viewer.Call("GET", h.items, nil).Expect(200).Data(&items)
	return items
}

func asking(account errandtest.Account) string { return fmt.Sprintf(`{"userId": "%s"}`, account.ID) }

func TestEachRoleMayDoItsPart(t *testing.T) {
	h := start(t)
	for _, c := range []struct {
		who                       errandtest.Account
		read, add, write, removal int
	}{
		{h.stranger, 404, 404, 404, 404},
		{h.viewer, 200, 403, 403, 403},
		{h.member, 200, 201, 204, 403},
		{h.admin, 200, 201, 204, 204},
	} {
		milk := h.add(h.owner, "Milk")
		c.who.Call("GET", h.items, nil).Expect(c.read)
		c.who.Call("POST", h.items, `{"text": "Eggs"}`).Expect(c.add)
		c.who.Call("PATCH", milk, `{"bought": true}`).Expect(c.write)
		c.who.Call("POST", milk+"/ask", asking(h.owner)).Expect(c.write)
		c.who.Call("DELETE", milk, nil).Expect(c.removal)
	}
	h.member.Call("DELETE", h.add(h.member, "Tea"), nil).Expect(204)
	h.owner.Call("DELETE", h.add(h.member, "Tea"), nil).Expect(204)
	h.member.Call("POST", h.items, `{"text": " "}`).Expect(400)
	h.srv.Call("GET", h.items, nil).Expect(401)
}

func TestAnItemOfAnotherWorkspaceIsMissing(t *testing.T) {
	h := start(t)
	other := h.srv.NewWorkspace(h.stranger, "Other")
	other.Add(h.member, workspaces.Member)
	foreign := strings.Replace(h.add(h.owner, "Milk"), h.path, other.Path, 1)

	h.stranger.Call("PATCH", foreign, `{"bought": true}`).Expect(404)
	h.stranger.Call("POST", foreign+"/ask", asking(h.member)).Expect(404)
	h.stranger.Call("DELETE", foreign, nil).Expect(404)
	if items := h.list(); len(items) != 1 || items[0].Bought {
		t.Errorf("the list is %v", items)
	}
}

func TestTheLimitHoldsUnderARace(t *testing.T) {
	h := start(t)
	const fill = `INSERT INTO shopping_items (workspace_id, text) SELECT $1, 'Rice' FROM generate_series(1, 495)`
	if _, err := h.srv.DB.Exec(t.Context(), fill, h.id); err != nil {
		t.Fatal(err)
	}
	var adders sync.WaitGroup
	for range 8 {
		for _, who := range []errandtest.Account{h.owner, h.admin, h.member} {
			adders.Go(func() { who.Call("POST", h.items, `{"text": "Milk"}`) })
		}
	}
	adders.Wait()
	if n := len(h.list()); n != 500 {
		t.Errorf("the list has %d items", n)
	}
	h.member.Call("POST", h.items, `{"text": "Milk"}`).Expect(409)
}

func TestAViewerSeesEachChangeLive(t *testing.T) {
	h := start(t)
	topic := "workspaces/" + h.id + "/shopping"
	h.stranger.Call("GET", "/events?topics="+topic, nil).Expect(404)
	stream := h.viewer.Follow(topic)
	milk := h.add(h.member, "Milk")
	h.member.Call("PATCH", milk, `{"bought": true}`).Expect(204)
	h.member.Call("DELETE", milk, nil).Expect(204)
	for _, want := range [][2]string{{"item.added", `"bought":false`}, {"item.changed", `"bought":true`}, {"item.deleted", "Milk"}} {
		if event := stream.Next(); event.Name != want[0] || event.Topic != topic || !strings.Contains(event.Data, want[1]) {
			t.Errorf("expected %s, but got %v", want, event)
		}
	}
	h.owner.Call("DELETE", h.path+"/members/"+h.viewer.ID.String(), nil).Expect(204)
	h.add(h.member, "Tea")
	if event := stream.Next(); event.Name != "gone" {
		t.Errorf("after their removal they got %v", event)
	}
}

func TestAskingMailsTheMember(t *testing.T) {
	h := start(t)
	h.member.Call("POST", h.add(h.member, "<b>Milk</b> {app} shop.example")+"/ask", asking(h.admin)).Expect(204)

	const want = "member@example.com asks you to buy “<b>Milk</b> {app} shop. example”."
	mail := h.srv.NextMail(h.admin.Email)
	if !strings.Contains(mail.Text, want) || strings.Contains(mail.HTML, "<b>Milk") {
		t.Errorf("the mail is %s\n%s", mail.Text, mail.HTML)
	}
	if mail.Link() != "http://localhost:5173/my-workspaces#"+h.id || h.srv.ReplyTo(mail) != h.member.Email {
		t.Errorf("it links to %s, and replies go to %s", mail.Link(), h.srv.ReplyTo(mail))
	}
}

func TestAskingDoesNotServeForSpam(t *testing.T) {
	h := start(t)
	ask := h.add(h.member, "Milk") + "/ask"
	for _, who := range []errandtest.Account{h.stranger, h.viewer, h.member, {ID: uuid.New()}} {
		h.member.Call("POST", ask, asking(who)).Expect(400)
	}
	for range 20 {
		h.member.Call("POST", ask, asking(h.admin)).Expect(204)
	}
	h.member.Call("POST", ask, asking(h.owner)).Expect(429)
	if n := len(h.srv.UnreadMail()); n != 20 {
		t.Errorf("%d mails went out", n)
	}
}

func TestItemsOutliveTheirAuthorButNotTheirWorkspace(t *testing.T) {
	h := start(t)
	h.add(h.member, "Milk")
	h.member.Call("DELETE", "/users/me", fmt.Sprintf(`{"currentPassword": %q}`, h.member.Password)).Expect(204)
	if items := h.list(); len(items) != 1 || items[0].AddedBy.Valid {
		t.Errorf("the list is %v", items)
	}

	h.owner.Call("DELETE", h.path, fmt.Sprintf(`{"currentPassword": %q}`, h.owner.Password)).Expect(204)
	h.viewer.Call("GET", h.items, nil).Expect(404)
	var left int
	if err := h.srv.DB.QueryRow(t.Context(), `SELECT count(*) FROM shopping_items`).Scan(&left); err != nil || left != 0 {
		t.Errorf("%d items are left: %v", left, err)
	}
}

func TestAnAssistantReadsOnlyTheListsChosenForIt(t *testing.T) {
	h := start(t)
	h.add(h.owner, "Milk")
	other := h.srv.NewWorkspace(h.owner, "Office")
	var made struct{ Token string }
	wanted := fmt.Sprintf(`{"name": "Assistant", "scopes": ["shopping:read"], "workspaceIds": [%q], "currentPassword": %q}`, h.id, h.owner.Password)
	h.owner.Call("POST", "/auth/tokens", wanted).Expect(201).Data(&made)
	assistant := h.owner
	assistant.Token = made.Token
	assistant.Call("GET", h.items, nil).Expect(200)
	assistant.Call("GET", other.Path+"/items", nil).Expect(404)
	assistant.Call("POST", h.items, `{"text": "Eggs"}`).Expect(403)

	for _, c := range []struct{ tool, arguments, has, lacks string }{
		{"get_workspaces", `{}`, "Home", "Office"},
		{"get_items", fmt.Sprintf(`{"workspaceId": %q}`, h.id), "Milk", "isError"},
		{"get_items", fmt.Sprintf(`{"workspaceId": "%s"}`, other.ID), "NOT_FOUND", "Items"},
	} {
		message := fmt.Sprintf(`{"jsonrpc": "2.0", "id": 1, "method": "tools/call", "params": {"name": %q, "arguments": %s}}`, c.tool, c.arguments)
		if answer := assistant.Call("POST", "/mcp", message).Expect(200).Body; !strings.Contains(answer, c.has) || strings.Contains(answer, c.lacks) {
			t.Errorf("%s with %s answered %s", c.tool, c.arguments, answer)
		}
	}
}
