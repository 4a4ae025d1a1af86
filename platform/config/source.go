package config

import (
	"cmp"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"regexp"
	"slices"
	"strings"

	"github.com/errand-dev/errand/platform/text"
)

// Source returns the value of a setting, or "" if it has none.
type Source func(name string) string

// Environment is the process's environment, then .env in the working directory.
func Environment() (Source, error) {
	file, err := readDotenv()
	if err != nil {
		return nil, err
	}
	return func(name string) string { return cmp.Or(os.Getenv(name), file[name]) }, nil
}

// EnvironmentNames lists the names that [Environment] has a value for.
func EnvironmentNames() []string {
	file, _ := readDotenv() // Environment reports a bad file.
	var names []string
	for name, value := range file {
		if value != "" {
			names = append(names, name)
		}
	}
	for _, variable := range os.Environ() {
		if name, value, _ := strings.Cut(variable, "="); value != "" {
			names = append(names, name)
		}
	}
	slices.Sort(names)
	return slices.Compact(names)
}

func readDotenv() (map[string]string, error) {
	data, err := os.ReadFile(".env")
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		// A directory named .env is a Python virtual environment, not settings.
		if info, statErr := os.Stat(".env"); statErr != nil || !info.IsDir() {
			return nil, err
		}
	}
	return parseDotenv(data)
}

var (
	lineBreak  = regexp.MustCompile(`\r\n|\r|\n`)
	assignment = regexp.MustCompile(`^(?:export\s+)?([A-Za-z_][\w.]*)\s*=(.*)$`)
	quoted     = regexp.MustCompile(`^(?:"((?:[^"\\]|\\.)*)"|'([^']*)')\s*(?:#.*)?$`)
	comment    = regexp.MustCompile(`\s#.*$`)
	unescape   = strings.NewReplacer(`\"`, `"`, `\\`, `\`)
)

// parseDotenv reads NAME=value lines. godotenv does not fit: it expands $NAME,
// which silently shortens a secret, and its errors quote the rest of the file.
func parseDotenv(data []byte) (map[string]string, error) {
	data, err := text.Decode(data)
	if err != nil {
		return nil, Problems{".env " + err.Error()}
	}
	values := map[string]string{}
	var problems Problems
	for i, line := range lineBreak.Split(string(data), -1) {
		if line = text.Trim(line); line == "" || line[0] == '#' {
			continue
		}
		match := assignment.FindStringSubmatch(line)
		if match == nil {
			problems = append(problems, fmt.Sprintf(".env line %d must have the form NAME=value", i+1))
			continue
		}
		name, value := match[1], text.Trim(match[2])
		if parts := quoted.FindStringSubmatch(value); parts != nil {
			values[name] = unescape.Replace(parts[1]) + parts[2]
		} else if strings.IndexAny(value, `"'“”‘’`) == 0 {
			problems = append(problems, fmt.Sprintf(".env line %d must put %s between a pair of straight quotes, or none", i+1, name))
		} else {
			values[name] = text.Trim(comment.ReplaceAllString(match[2], ""))
		}
	}
	if problems != nil {
		return nil, problems
	}
	return values, nil
}
