package web

import (
	"io/fs"

	"go.uber.org/fx"

	"github.com/errand-dev/errand/platform/module"
)

// Parts is what a module adds to the browser app. Each part shows a view: the
// template NAME.html in Files, with NAME.js and NAME.css if those are there too.
type Parts struct {
	// Files has the views, in any one folder. Its scripts, styles and images are public.
	Files fs.FS
	// Data is the dot of the templates. They are rendered once, at start-up.
	Data any

	Pages           []Page
	Links           []Link
	AccountSections []Section
	// TaskLinks are in the menu of the task list.
	//
	// Deprecated: Use a [Link] with the Menu "tasks".
	TaskLinks []Link
	// LoginChoices and SignUpChoices name views to show under those two forms.
	LoginChoices, SignUpChoices []string
	// Home is the path where a sign-in lands. If no module names one, it is /account.
	Home string
	// Yields gives up Home, and a page with its links, to another module that has its own. It follows from a module that yields.
	Yields bool
}

// Page is a view under a heading, in the shared layout.
type Page struct {
	Path, Title, View string
	// Public shows it to anyone, on a card like the login page's. Otherwise a
	// visitor who is not logged in is sent there. Either way the HTML is no secret.
	Public bool
	// OwnHeading leaves the h1 to the view.
	OwnHeading bool
	// Offline lets a browser install the page as an app, and open it with no network. Its data is for its script to keep.
	Offline bool
}

// Link is an entry of the navigation.
type Link struct {
	Label, Path string
	AdminOnly   bool
	// Menu names one that a view lists with {{range menu "NAME"}}. Empty is the navigation at the top.
	Menu string
}

// Section is a view on a card of the Account page.
type Section struct{ Title, Hint, View string }

// Add is an option for module.New. It contributes the [Parts] that an fx
// constructor returns, which are left out if this module is disabled.
func Add(constructor any) fx.Option {
	return module.Convert(constructor, func(parts Parts, module string) contribution {
		return contribution{Parts: parts, module: module}
	})
}

type contribution struct {
	Parts
	module string
}
