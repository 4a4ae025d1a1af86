package transfer

import (
	"context"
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

func (e entry) isPlaced() bool { return e.id == "" && (e.list != nil || e.parentPath != uuid.Nil) }

// placedKey keeps apart equal rows that go to different lists or parents.
func (e entry) placedKey() uuid.UUID {
	key := e.key()
	if e.list != nil {
		key = uuid.NewSHA1(key, []byte("in "+text.Fold(e.list.Name)))
	}
	if e.parentPath != uuid.Nil {
		key = uuid.NewSHA1(key, e.parentPath[:])
	}
	return key
}

// keys counts those that have been given out.
type keys map[uuid.UUID]int

// next keeps apart the tasks that have one key, of which so many came before.
func (k keys) next(key uuid.UUID, before int) uuid.UUID {
	n := before + k[key]
	if k[key]++; n == 0 {
		return key
	}
	return uuid.NewSHA1(key, []byte(strconv.Itoa(n)))
}

// nextKey counts equal rows over the whole upload. But an id that an earlier file has too is the same task.
func (f *file) nextKey(e entry, given keys) uuid.UUID {
	if e.id != "" {
		return given.next(e.key(), 0)
	}
	key := e.placedKey()
	return given.next(key, f.earlierKeys[key])
}

// remember adds a file's keys to those of its archive.
func (f *file) remember(given keys) {
	if f.isArchive {
		for key, n := range given {
			f.earlierKeys[key] += n
		}
	}
}

// family is the entries of a file that another can name as its parent, by the hash of their ref.
type family map[uuid.UUID]relative

type relative struct{ key, parent uuid.UUID }

// readFamily is one more reading, which only a file with subtasks needs. Of two entries with one ref, it keeps the first.
func (f *file) readFamily(ctx context.Context) (family, error) {
	if !f.hasParents {
		return family{}, nil
	}
	kept := f.warnings
	f.warnings = warnings{}
	defer func() { f.warnings = kept }()
	all, given := family{}, keys{}
	for e, err := range f.entries(ctx) {
		if err != nil {
			return nil, err
		}
		key, ref := f.nextKey(e, given), hashOf(e.ref)
		if _, has := all[ref]; !has && e.ref != "" {
			all[ref] = relative{key: key, parent: hashOf(e.parentRef)}
		}
	}
	return all, nil
}

// parentKey is zero for an entry that has no parent.
func (f *file) parentKey(e entry, all family) uuid.UUID {
	if e.parentRef == "" {
		return uuid.Nil
	}
	parent, found := all[hashOf(e.parentRef)]
	if !found {
		f.warnings.add(e.line, "The parent of %s is not in the file. Unless you have that already, this is a task of its own", quote(e.title))
		if e.id == "" {
			return uuid.Nil
		}
		return keyOfID(e.parentRef)
	}
	for above, levels := parent, 1; found; above, found = all[above.parent] {
		if levels++; levels > tasks.MaxDepth {
			f.warnings.add(e.line, "%s is more than five levels deep, or in a circle, and was moved up", quote(e.title))
			break
		}
	}
	return parent.key
}
