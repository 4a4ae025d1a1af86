// Package origin has the context key under which the platform notes who is acting.
package origin

// Key is the key of a *hook.Actor.
type Key struct{}
