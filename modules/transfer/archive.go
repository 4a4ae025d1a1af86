package transfer

import (
	"archive/zip"
	"bytes"
	"cmp"
	"context"
	"errors"
	"io"
	"path"
	"regexp"
	"slices"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding/charmap"

	"github.com/errand-dev/errand/platform/fault"
	"github.com/errand-dev/errand/platform/server"
)

// maxMembers leaves room for folders, and for what macOS adds to each file.
const maxMembers = 2000

var (
	errUnpackedSize = fault.New(fault.TooLarge, "PAYLOAD_TOO_LARGE", "The ZIP unpacks to more than the limit of 32 MiB")
	errDamaged      = badFile("is a ZIP that is damaged or cut off. If it is a spreadsheet, save it as CSV")
)

func isArchive(data []byte) bool {
	return bytes.HasPrefix(data, []byte("PK\x03\x04")) || bytes.HasPrefix(data, []byte("PK\x05\x06"))
}

func (u *upload) surveyArchive(ctx context.Context, data []byte) error {
	packed := &source{file: bytes.NewReader(data), pace: func() error { return server.Pace(ctx) }}
	members, err := membersOf(data, packed)
	if err != nil {
		return cmp.Or(packed.stopped, err)
	}
	for _, member := range members {
		f := &file{upload: u, name: nameOf(member), listName: fileSuffix.ReplaceAllString(nameOf(member), "")}
		if f.data, err = unpack(member); err == nil {
			err = f.survey(ctx)
		}
		switch {
		case packed.stopped != nil:
			return packed.stopped
		case err == errNoTasks || err == errNotText: //nolint:errorlint // Is would match every other validation error too.
			u.leftOut = append(u.leftOut, f.name)
		case err != nil:
			return f.naming(err)
		default:
			u.files = append(u.files, f)
		}
	}
	return nil
}

// membersOf goes by the sizes that the archive states. Reading a member fails as soon as it passes its own.
func membersOf(data []byte, packed io.ReaderAt) ([]*zip.File, error) {
	if bytes.Count(data, []byte("PK\x01\x02")) > maxMembers { // Before the library makes room for each.
		return nil, badFile("is a ZIP of more than 2,000 files")
	}
	archive, err := zip.NewReader(packed, int64(len(data)))
	if err != nil && !errors.Is(err, zip.ErrInsecurePath) { // No name is used as a path.
		return nil, errDamaged
	}
	members := slices.DeleteFunc(archive.File, func(member *zip.File) bool {
		return member.FileInfo().IsDir() || nameOf(member) == ".DS_Store" || strings.HasPrefix(nameOf(member), "._")
	})
	room, unread := uint64(maxFile), uint64(len(data))
	for _, member := range members {
		switch {
		case member.Name == "[Content_Types].xml" || member.Name == "mimetype" || strings.HasSuffix(member.Name, ".iwa"):
			return nil, badFile("is a spreadsheet or a document: save it as CSV")
		case member.Flags&1 != 0:
			return nil, badFile("is a ZIP with a password: unpack it")
		case member.UncompressedSize64 > room:
			return nil, errUnpackedSize
		case member.CompressedSize64 > unread: // Members that overlap would have the same bytes unpacked again and again.
			return nil, errDamaged
		}
		room, unread = room-member.UncompressedSize64, unread-member.CompressedSize64
	}
	return members, nil
}

func unpack(member *zip.File) ([]byte, error) {
	packed, err := member.Open()
	if err != nil {
		return nil, badFile("cannot be unpacked: " + err.Error())
	}
	defer packed.Close()
	data := bytes.NewBuffer(make([]byte, 0, member.UncompressedSize64+bytes.MinRead))
	if _, err := data.ReadFrom(packed); err != nil {
		return nil, badFile("cannot be unpacked: it is damaged, or larger than the ZIP says")
	}
	return data.Bytes(), nil
}

// nameOf leaves out the folders. A name that is not UTF-8 is in the format's own code page.
func nameOf(member *zip.File) string {
	name := member.Name
	if !utf8.ValidString(name) {
		name, _ = charmap.CodePage437.NewDecoder().String(name) // It has a character for every byte.
	}
	return shortened(path.Base(strings.ReplaceAll(name, `\`, "/")), maxName)
}

// fileSuffix is an extension, and the project's id that Todoist puts before it.
var fileSuffix = regexp.MustCompile(`(?: \[\w+\])?(?:\.[A-Za-z]{1,5})?$`)

// naming says which of an archive's files an error is about.
func (f *file) naming(err error) error {
	if failure, ok := errors.AsType[*fault.Error](err); ok && f.name != "" && failure.Kind == fault.Invalid {
		return failure.Saying(quote(f.name) + ": " + failure.Message)
	}
	return err
}
