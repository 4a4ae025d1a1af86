package input

import (
	"encoding/json"
	"fmt"

	"github.com/errand-dev/errand/platform/fault"
)

// Object reads a required object as a form. Its problems are this form's, under names such as "address.city".
func (f *Form) Object(name string) *Form {
	if !f.HasValue(name) {
		f.Reject(name, fault.Missing, "is required")
		return &Form{parent: f}
	}
	return f.child(name, f.members[name])
}

// RawObject reads a required object of at most so many bytes, for a library that parses it itself.
func (f *Form) RawObject(name string, most int) json.RawMessage {
	if len(f.members[name]) > most {
		f.Reject(name, fault.TooLong, fmt.Sprintf("must be at most %d bytes long", most))
		return nil
	}
	if f.Object(name).members == nil {
		return nil
	}
	return f.members[name]
}

// Objects reads a list of at most so many objects, as forms named like "items[0]". A missing or null one is empty.
func (f *Form) Objects(name string, most int) []*Form {
	var items []json.RawMessage
	if f.HasValue(name) && json.Unmarshal(f.members[name], &items) != nil {
		f.Reject(name, fault.WrongType, "must be a list of objects")
	}
	if len(items) > most {
		f.Reject(name, fault.TooLong, fmt.Sprintf("must have at most %d items", most))
		return nil
	}
	forms := make([]*Form, len(items))
	for i, item := range items {
		forms[i] = f.child(fmt.Sprintf("%s[%d]", name, i), item)
	}
	return forms
}

// child has no name if it is not an object. What its members then lack is not worth saying.
func (f *Form) child(name string, raw json.RawMessage) *Form {
	var members map[string]json.RawMessage
	if json.Unmarshal(raw, &members) != nil || members == nil {
		f.Reject(name, fault.WrongType, "must be an object")
		return &Form{parent: f}
	}
	return &Form{parent: f, name: name, members: members}
}

func (f *Form) rejectInParent(member string, reason fault.Reason, problem string) {
	if f.name != "" {
		f.parent.Reject(f.name+member, reason, problem)
	}
}

// Nest makes the members of an object readable as "name.member".
func (f *Form) Nest(name string) {
	if !f.HasValue(name) {
		return
	}
	for member, raw := range f.child(name, f.members[name]).members {
		f.members[name+"."+member] = raw
	}
}
