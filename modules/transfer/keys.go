package transfer

import (
	"slices"
	"strconv"
	"strings"

	"github.com/google/uuid"
	"golang.org/x/text/unicode/norm"

	"github.com/errand-dev/errand/modules/tasks"
	"github.com/errand-dev/errand/platform/text"
)

// This file is how a task is known when it comes again, and how it finds its parent.

// keySpace must not change, since keys are stored.
var keySpace = uuid.MustParse("5f0c1d0e-8a55-4c3e-9d3b-6f1e2a7b9c40")

func hashOf(parts ...string) uuid.UUID {
	return uuid.NewSHA1(keySpace, norm.NFC.Bytes([]byte(strings.Join(parts, "\x00"))))
}

func keyOfID(id string) uuid.UUID {
	if key, err := uuid.Parse(id); err == nil && key != uuid.Nil {
		return key
	}
	return hashOf(id)
}

// key is the same when the task comes again, in any encoding, and even if it has been finished since. It leaves out the list.
func (e entry) key() uuid.UUID {
	if e.id != "" {
		return keyOfID(e.id)
	}
	return hashOf(slices.Concat([]string{"", e.title, e.description, e.due}, e.writtenLabels)...)
}

// placedKey keeps apart equal rows that go to different lists or parents.
func (e entry) placedKey() uuid.UUID {
	key := e.key()
	if e.id == "" && e.list != nil {
		key = uuid.NewSHA1(key, []byte("in "+text.Fold(e.list.Name)))
	}
	if e.parentPath != uuid.Nil {
		key = uuid.NewSHA1(key, e.parentPath[:])
	}
	return key
}

// nextKey counts equal rows over the whole upload. An id that a second file has too is the same task.
func (f *file) nextKey(e entry) uuid.UUID {
	if e.id != "" {
		return f.ids.next(e.key())
	}
	return f.rowKeys.next(e.placedKey())
}

// keys counts those that have been given out.
type keys map[uuid.UUID]int

// next keeps apart the tasks that have one key.
func (k keys) next(key uuid.UUID) uuid.UUID {
	n := k[key]
	if k[key]++; n == 0 {
		return key
	}
	return uuid.NewSHA1(key, []byte(strconv.Itoa(n)))
}

// family is the entries of a file that another can name as its parent, by the hash of their ref.
type family map[uuid.UUID]relative

type relative struct{ key, parent uuid.UUID }

// add keeps the first of a ref.
func (all family) add(e entry, key uuid.UUID) {
	if e.ref == "" {
		return
	}
	if _, has := all[hashOf(e.ref)]; !has {
		all[hashOf(e.ref)] = relative{key: key, parent: hashOf(e.parentRef)}
	}
}

// parentKey is zero for an entry that has no parent.
func (f *file) parentKey(e entry) uuid.UUID {
	if e.parentRef == "" {
		return uuid.Nil
	}
	parent, found := f.family[hashOf(e.parentRef)]
	if !found {
		f.warnings.add(e.line, "The parent of %s is not in the file. Unless you have that already, this is a task of its own", quote(e.title))
		if e.id == "" {
			return uuid.Nil
		}
		return keyOfID(e.parentRef)
	}
	for above, levels := parent, 1; found; above, found = f.family[above.parent] {
		if levels++; levels > tasks.MaxDepth {
			f.warnings.add(e.line, "%s is more than five levels deep, or in a circle, and was moved up", quote(e.title))
			break
		}
	}
	return parent.key
}
