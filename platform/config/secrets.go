package config

import (
	"errors"
	"io"
	"io/fs"
	"os"
	"slices"
	"strings"

	"github.com/errand-dev/errand/platform/text"
)

const maxSecretFile = 64 << 10

// secret reads a setting, or the file that NAME_FILE names, as Docker and Kubernetes mount them.
func (r *reader) secret(name string) string {
	fileName := name + "_FILE"
	value, path := r.text(name, ""), r.text(fileName, "")
	if path == "" {
		return value
	}
	if value != "" {
		r.reject(name, "and "+fileName+" are both set: set only one")
		return value
	}
	value, err := readSecretFile(path)
	if err != nil {
		r.reject(fileName, "names a file that "+err.Error())
	}
	return value
}

func readSecretFile(path string) (string, error) {
	unreadable := func(err error) error {
		if cause, ok := errors.AsType[*fs.PathError](err); ok {
			err = cause.Err // The path could be the secret itself, in the wrong setting.
		}
		return errors.New("cannot be read: " + err.Error())
	}
	file, err := os.Open(path) //nolint:gosec // The operator names it.
	if err != nil {
		return "", unreadable(err)
	}
	defer file.Close()
	data, err := io.ReadAll(io.LimitReader(file, maxSecretFile+1))
	if err != nil {
		return "", unreadable(err)
	}
	if len(data) > maxSecretFile {
		return "", errors.New("is larger than 64 KiB")
	}
	data, err = text.Decode(data)
	return text.Trim(string(data)), err
}

// isGuessable finds the secrets that people type to reach the length: a few
// characters, or one word over and over. A random one is never taken for such.
func isGuessable(secret string) bool {
	const fewCharacters, longestWord = 8, 12
	if secret == "" {
		return false
	}
	for period := 1; period <= longestWord && period < len(secret); period++ {
		if strings.HasPrefix(secret, secret[period:]) {
			return true
		}
	}
	return len(slices.Compact(slices.Sorted(slices.Values([]rune(secret))))) < fewCharacters
}
