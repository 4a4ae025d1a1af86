package browser

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/errand-dev/errand/e2e/rig"
	"github.com/errand-dev/errand/sdk"
)

// shareAList makes the workspace Home, with the list Groceries.
func shareAList(t *testing.T, s *rig.Server, owner, member rig.Account) (workspace, list string) {
	t.Helper()
	home, err := owner.Workspaces.Create(t.Context(), "Home")
	require.NoError(t, err)
	s.DB.Must(t, `UPDATE users SET email_verified = true, proven_email = email WHERE id = $1`, owner.ID)
	s.Post("/workspaces/"+home.ID+"/invitations", rig.Object{"email": member.Email, "role": "member"}, owner.Bearer()).Is(201)
	_, err = member.Workspaces.Accept(t.Context(), s.Mail.Take(member.Email, "invited").Token())
	require.NoError(t, err)
	groceries, err := owner.Lists.In(home.ID).Create(t.Context(), sdk.NewList{Name: "Groceries"})
	require.NoError(t, err)
	return home.ID, groceries.ID
}

// device is a browser with a link of its own, which has the shared list and can open it with no network.
func device(t *testing.T, s *rig.Server, email string) (tab, *rig.Link) {
	t.Helper()
	link := rig.NewLink(t, s.URL)
	p := launchWithWorkers(t, link.URL)
	p.open("/login")
	p.logIn(email, rig.Password)
	p.press("Groceries")
	p.isSynced()
	p.isInstalled()
	return p, link
}

func TestTwoPeopleEditOneListOfflineAndEndEqualToTheServer(t *testing.T) {
	t.Parallel()
	for _, first := range []string{annEmail, bobEmail} {
		t.Run(first+" reconnects first", func(t *testing.T) {
			t.Parallel()
			s := rig.Start(t, nil)
			ann, bob := s.SignUp(annEmail), s.SignUp(bobEmail)
			home, list := shareAList(t, s, ann, bob)
			for _, task := range []sdk.NewTask{
				{Title: "Bins", DueDate: sdk.Date{Year: 2090, Month: 1, Day: 1}, Repeat: "FREQ=DAILY"}, {Title: "Tea"}, {Title: "Bread"}, {Title: "Milk"},
			} {
				task.ListID = list
				_, err := ann.Tasks.In(home).Create(t.Context(), task)
				require.NoError(t, err)
			}
			a, annsLink := device(t, s, annEmail)
			b, bobsLink := device(t, s, bobEmail)
			annsLink.SetDown(true)
			bobsLink.SetDown(true)

			a.front()
			a.addTask("Apples")
			a.edit("Milk", "title", "Oat milk")
			a.edit("Bread", "title", "Rye bread")
			a.complete("Bins")
			a.reload()
			second := a.another()
			second.open("/dashboard#list/" + list)
			second.edit("Apples", "labels", "fruit")
			second.edit("Tea", "labels", "hers")
			second.shows("Offline · 6 changes waiting")
			a.shows("Offline · 6 changes waiting")

			closed := b.another()
			closed.open("/dashboard#list/" + list)
			closed.addTask("Cheese")
			closed.close()
			b.front()
			b.edit("Milk", "description", "Two litres")
			b.edit("Bread", "title", "Spelt bread")
			b.edit("Tea", "labels", "his")
			b.complete("Bins")
			b.reload()
			b.lists("Cheese", "Milk", "Spelt bread", "Tea")
			b.shows("Offline · 5 changes waiting")

			type person struct {
				tabs  []tab
				link  *rig.Link
				bread string
			}
			people := []person{{[]tab{a, second}, annsLink, "Rye bread"}, {[]tab{b}, bobsLink, "Spelt bread"}}
			if first == bobEmail {
				people[0], people[1] = people[1], people[0]
			}
			for _, one := range people {
				// Each tab loses its first two answers.
				for _, p := range one.tabs {
					p.meddle(`async (send) => { const answer = await send(); if ((window.lost = (window.lost ?? 0) + 1) <= 2) throw new TypeError("lost"); return answer; }`)
				}
				one.link.SetDown(false)
				for _, p := range one.tabs {
					eval[bool](p, `dispatchEvent(new Event("online"))`)
				}
				one.tabs[0].isSynced()
			}

			for _, p := range []tab{a, second, b} {
				p.equals(s, ann, home)
				p.lists("Bins", "Cheese", "Apples", "Oat milk", people[0].bread, "Tea")
			}
			labels := map[string]string{annEmail: `["hers","his"]`, bobEmail: `["his","hers"]`}[first]
			assert.ElementsMatch(t, []string{
				`["Cheese",null,[],false,1]`, `["Apples",null,["fruit"],false,2]`, `["Oat milk","Two litres",[],false,3]`,
				`["` + people[0].bread + `",null,[],false,2]`, `["Tea",null,` + labels + `,false,3]`, `["Bins",null,[],true,2]`, `["Bins",null,[],false,1]`,
			}, s.Get("/workspaces/"+home+"/tasks", ann.Bearer()).List("data.#.[title,description,labels,completed,version]"))
			assert.Empty(t, people[0].tabs[0].texts("#notices li"))
			for _, p := range people[1].tabs {
				p.shows("“Bread” was also changed elsewhere")
				assert.Equal(t, []string{people[1].bread, people[0].bread}, p.texts("#notices dd"))
			}
		})
	}
}

func TestARemovedMemberKeepsTheirTextAndNoneOfTheWorkspaces(t *testing.T) {
	t.Parallel()
	s := rig.Start(t, nil)
	ann, bob := s.SignUp(annEmail), s.SignUp(bobEmail)
	home, list := shareAList(t, s, ann, bob)
	_, err := ann.Tasks.In(home).Create(t.Context(), sdk.NewTask{Title: "Her secret", ListID: list})
	require.NoError(t, err)
	p, link := device(t, s, bobEmail)
	p.lists("Her secret")
	assert.Contains(t, p.kept(), "Her secret")
	member := "/workspaces/" + home + "/members/" + bob.ID

	s.Patch(member, rig.Object{"role": "viewer"}, ann.Bearer()).Is(200)
	p.shows("view only")
	assert.Empty(t, p.texts("#add"))
	s.Patch(member, rig.Object{"role": "member"}, ann.Bearer()).Is(200)
	p.until(`!document.querySelector("#add").hidden`)

	link.SetDown(true)
	p.addTask("His jam")
	p.press("Inbox")
	p.addTask("His own")
	s.Send("DELETE", member, "", ann.Bearer()).Is(204)
	link.SetDown(false)
	p.shows("“His jam” is in a workspace that you are no longer in")
	p.lacks("Groceries")
	p.press("Add to my inbox")
	p.isSynced()
	assert.Equal(t, []string{"His jam", "His own"}, s.Get("/tasks", bob.Bearer()).List("data.#.title"))
	assert.NotContains(t, p.kept(), "Her secret")
}

// kept is all that the origin has in its databases, caches, workers and localStorage. Of a cache, it has the addresses.
func (p tab) kept() string {
	p.t.Helper()
	return strings.Join(eval[[]string](p, `(async () => {
		const done = (request) => new Promise((resolve) => { request.onsuccess = () => resolve(request.result); });
		const all = [...Object.keys(localStorage), ...(await navigator.serviceWorker.getRegistrations()).map(({scope}) => scope)];
		for (const {name} of await indexedDB.databases()) {
			const db = await done(indexedDB.open(name));
			for (const store of db.objectStoreNames) all.push(name, JSON.stringify(await done(db.transaction(store).objectStore(store).getAll())));
			db.close();
		}
		for (const name of await caches.keys()) all.push(name, ...(await (await caches.open(name)).keys()).map(({url}) => url));
		return all;
	})()`), "\n")
}

func TestAnEndedSessionKeepsTheQueueForItsAccountAlone(t *testing.T) {
	p, s, ann, link := signedIn(t, func(_ *rig.Server, ann rig.Account) { add(t, ann, sdk.NewTask{Title: "On the server"}) })
	bob := s.SignUp(bobEmail)
	p.lists("On the server")
	link.SetDown(true)
	p.addTask("Unsent")
	p.shows("Offline · 1 change waiting")
	require.NoError(t, ann.Auth.EndOtherSessions(t.Context()))
	link.SetDown(false)
	p.isAt("/login")
	assert.Contains(t, p.kept(), "Unsent")
	assert.NotContains(t, p.kept(), "On the server")

	p.logIn(bobEmail, rig.Password)
	p.shows("No open tasks")
	p.logOut()
	assert.NotContains(t, p.kept(), bob.ID)
	p.logIn(annEmail, rig.Password)
	p.lists("Unsent", "On the server")
	p.isSynced()
	assert.Equal(t, 2, s.DB.Count(t, "tasks WHERE user_id = $1", ann.ID))
	assert.Equal(t, 2, s.DB.Count(t, "tasks"))

	require.NoError(t, ann.Auth.EndOtherSessions(t.Context()))
	p.isAt("/login")
	p.until(`indexedDB.databases().then((all) => { window.left = all.length; }), window.left === 0`)
}

func TestLoggingOutWarnsOfUnsentEditsAndLeavesNothing(t *testing.T) {
	t.Parallel()
	s := rig.Start(t, nil)
	s.SignUp(annEmail)
	p := launchWithWorkers(t, s.URL)
	p.open("/login")
	p.logIn(annEmail, rig.Password)
	p.shows("No open tasks")
	p.isInstalled()
	p.meddle(`() => Promise.reject(new TypeError("lost"))`)
	p.addTask("Unsent")
	p.press("More")
	p.press("Order by due date")
	p.press("Logout")
	p.shows("1 change has not been sent")
	p.inspect("dashboard-logout")
	p.press("Stay logged in")
	p.lists("Unsent")
	assert.NotContains(t, p.kept(), p.base+"/tasks", "no answer of the API is cached")

	other := p.another()
	other.open("/account")
	other.press("Logout")
	other.press("Log out and discard")
	other.isAt("/login")
	p.isAt("/login")
	assert.Empty(t, other.kept())
	assert.Zero(t, s.DB.Count(t, "tasks"))
}

func TestWithNoWorkerAndNoStorageTheAppWorksOnline(t *testing.T) {
	t.Parallel()
	s := rig.Start(t, rig.Env{"DISABLE_MODULES": "events,workspaces"})
	ann := s.SignUp(annEmail)
	link := rig.NewLink(t, s.URL)
	p := launch(t, link.URL)
	const bare = `delete Navigator.prototype.serviceWorker; delete window.caches;
		Object.defineProperty(window, "indexedDB", {get() { throw new DOMException("", "SecurityError"); }});`
	p.onEachLoad(bare)
	p.open("/login")
	p.logIn(annEmail, rig.Password)
	p.shows("No open tasks")
	p.lacks("Assigned to me")
	other := p.another()
	other.onEachLoad(bare)
	other.open("/dashboard")
	other.addTask("Milk")
	p.lists("Milk")
	add(t, ann, sdk.NewTask{Title: "Tea"})
	other.lists("Tea", "Milk")

	link.SetDown(true)
	other.complete("Tea")
	other.shows("1 change waiting · keep this page open")
	link.SetDown(false)
	p.lists("Milk")
	other.isSynced()
	other.logOut()
}
