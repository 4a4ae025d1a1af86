package input

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"strconv"
	"strings"
	"unicode/utf16"
	"unicode/utf8"

	"github.com/errand-dev/errand/platform/fault"
	"github.com/errand-dev/errand/platform/text"
)

// Body is the field name of a problem with the body as a whole.
const Body = "body"

// JSON returns the form of a JSON object. Names match exactly, and members that
// nothing reads are ignored.
func JSON(data []byte) *Form {
	data, err := text.Decode(data)
	if err != nil {
		return malformed(err.Error())
	}
	if len(bytes.TrimSpace(data)) == 0 {
		form := malformed("is empty: send a JSON object")
		form.isEmpty = true
		return form
	}
	var members map[string]json.RawMessage
	err = json.Unmarshal(data, &members)
	if syntax, ok := errors.AsType[*json.SyntaxError](err); ok {
		return malformed(fmt.Sprintf("is not valid JSON: %s, at byte %d", syntax, syntax.Offset))
	}
	if err != nil || members == nil {
		return malformed("must be a JSON object")
	}
	return &Form{members: members}
}

// AllowEmpty lets a body with nothing in it stand for an object with no members.
func (f *Form) AllowEmpty() {
	if f.isEmpty {
		f.failure = nil
	}
}

func malformed(problem string) *Form {
	return Failed(fault.Field(Body, fault.Malformed, problem))
}

// List reads a list of strings. A missing or null one is empty.
func (f *Form) List(name string) []string {
	const wrongType = "must be a list of strings"
	var items []json.RawMessage
	if f.HasValue(name) && json.Unmarshal(f.members[name], &items) != nil {
		f.Reject(name, fault.WrongType, wrongType)
	}
	list := []string{}
	for _, raw := range items {
		s, ok := f.unquote(name, raw, wrongType)
		if !ok {
			return nil
		}
		list = append(list, s)
	}
	return list
}

// Bool reads true or false.
func (f *Form) Bool(name string) bool {
	value, isString := f.strings[name]
	if isString {
		value = strings.ToLower(text.Trim(value))
	} else {
		value = string(f.members[name])
	}
	if value != "true" && value != "false" {
		f.Reject(name, fault.WrongType, "must be true or false")
	}
	return value == "true"
}

func (f *Form) unquote(name string, raw json.RawMessage, wrongType string) (string, bool) {
	var s string
	if raw[0] != '"' || json.Unmarshal(raw, &s) != nil {
		f.Reject(name, fault.WrongType, wrongType)
		return "", false
	}
	if strings.ContainsRune(s, utf8.RuneError) && hasLoneSurrogate(raw) {
		f.Reject(name, fault.BadValue, "contains half of a UTF-16 surrogate pair")
		return "", false
	}
	return s, f.storable(name, s)
}

// hasLoneSurrogate finds, in a valid JSON string, the escapes that encoding/json
// silently turns into U+FFFD.
func hasLoneSurrogate(raw []byte) bool {
	var pending rune
	for i := 0; i < len(raw); i++ {
		var r rune
		if raw[i] == '\\' {
			if i++; raw[i] == 'u' {
				unit, _ := strconv.ParseUint(string(raw[i+1:i+5]), 16, 16)
				r, i = rune(uint16(unit)), i+4
			}
		}
		switch {
		case pending != 0 && utf16.DecodeRune(pending, r) == utf8.RuneError:
			return true
		case pending != 0:
			pending = 0
		case utf16.IsSurrogate(r):
			pending = r
		}
	}
	return false
}
