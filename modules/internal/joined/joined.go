// Package joined serves a page's script as one file, though its source is many. A browser takes some
// milliseconds for each file, even from its cache.
package joined

import (
	"fmt"
	"io/fs"
	"path"
	"regexp"
	"slices"
	"strings"
	"testing/fstest"
)

var (
	namedImport = regexp.MustCompile(`(?m)^import (\{[\w, ]+\}) from "(errand|\./[\w-]+\.js)";$`)
	declaration = regexp.MustCompile(`(?m)^export ((?:const|class|function|async function) (\w+))`)
	otherForm   = regexp.MustCompile(`(?m)^(?:import|export)\b.*`)
)

// Files is a folder's files, with all of its scripts in the one named entry. Each part keeps a scope of its own.
// A part imports by name on one line, renames nothing, and exports only what it declares. It is an error if one does otherwise.
func Files(files fs.FS, folder, entry string) (fs.FS, error) {
	j := joiner{files: files, folder: folder, script: []byte("import * as $errand from \"errand\";\n"), done: []string{"errand"}}
	exported, err := j.add("./"+entry, nil)
	if err != nil {
		return nil, err
	}
	served := fstest.MapFS{entry: {Data: fmt.Appendf(j.script, "\nexport const { %s } = %s;\n", exported, variableOf("./"+entry))}}
	others, err := fs.ReadDir(files, folder)
	for _, other := range others {
		if name := other.Name(); err == nil && path.Ext(name) != ".js" {
			served[name] = &fstest.MapFile{}
			served[name].Data, err = fs.ReadFile(files, path.Join(folder, name))
		}
	}
	return served, err
}

type joiner struct {
	files  fs.FS
	folder string
	script []byte
	done   []string
}

func variableOf(part string) string {
	return "$" + strings.NewReplacer("./", "", ".js", "", "-", "_").Replace(part)
}

// add writes a part after those that it imports, and returns the names that it exports.
func (j *joiner) add(part string, importers []string) (exported string, err error) {
	if slices.Contains(importers, part) {
		return "", fmt.Errorf("scripts import each other in a circle: %s, %s", strings.Join(importers, ", "), part)
	}
	content, err := fs.ReadFile(j.files, path.Join(j.folder, part))
	if err != nil {
		return "", err
	}
	source := string(content)
	for _, imported := range namedImport.FindAllStringSubmatch(source, -1) {
		from := imported[2]
		if !slices.Contains(j.done, from) {
			if _, err := j.add(from, append(importers, part)); err != nil {
				return "", err
			}
		}
		if !strings.Contains(imported[1], " as ") {
			source = strings.Replace(source, imported[0], fmt.Sprintf("const %s = %s;", imported[1], variableOf(from)), 1)
		}
	}
	var names []string
	for _, declared := range declaration.FindAllStringSubmatch(source, -1) {
		names = append(names, declared[2])
	}
	source, exported = declaration.ReplaceAllString(source, "$1"), strings.Join(names, ", ")
	if line := otherForm.FindString(source); line != "" {
		return "", fmt.Errorf("%s cannot be joined, because of the line: %s", part, line)
	}
	j.script = fmt.Appendf(j.script, "\nlet %s;\n{\n%s\n%[1]s = { %[3]s };\n}\n", variableOf(part), source, exported)
	j.done = append(j.done, part)
	return exported, nil
}
