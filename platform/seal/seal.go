// Package seal encrypts small values for storage, with AES-256-GCM under keys that can be rotated.
package seal

import (
	"bytes"
	"crypto/aes"
	"crypto/cipher"
	"crypto/hkdf"
	"crypto/sha256"
	"errors"
)

const keySize, idSize = 32, 8

// ErrUnreadable means that a value was sealed under another key or for another place, or was altered.
var ErrUnreadable = errors.New("no key opens this value")

// Keys seals with the first of its keys, and opens with any.
type Keys struct{ keys []key }

type key struct {
	id   []byte
	aead cipher.AEAD
}

// New derives keys from secrets, which must be random: nothing here slows a guess.
func New(current string, previous ...string) (*Keys, error) {
	k := &Keys{}
	for _, secret := range append([]string{current}, previous...) {
		derived, err := hkdf.Key(sha256.New, []byte(secret), nil, "errand seal", keySize+idSize)
		if err != nil {
			return nil, err
		}
		block, err := aes.NewCipher(derived[:keySize])
		if err != nil {
			return nil, err
		}
		aead, err := cipher.NewGCMWithRandomNonce(block)
		if err != nil {
			return nil, err
		}
		k.keys = append(k.keys, key{id: derived[keySize:], aead: aead})
	}
	return k, nil
}

// Prefix is what every value sealed under the current key begins with.
func (k *Keys) Prefix() []byte { return bytes.Clone(k.keys[0].id) }

// Seal encrypts a value for one place, such as a row's id. Copied to another, it does not open.
func (k *Keys) Seal(value []byte, place string) []byte {
	return k.keys[0].aead.Seal(k.Prefix(), nil, value, []byte(place)) //nolint:gosec // This AEAD makes its own random nonce.
}

// Open returns what was sealed for a place, or [ErrUnreadable].
func (k *Keys) Open(sealed []byte, place string) ([]byte, error) {
	for _, key := range k.keys {
		if rest, ok := bytes.CutPrefix(sealed, key.id); ok {
			if value, err := key.aead.Open(nil, nil, rest, []byte(place)); err == nil {
				return value, nil
			}
		}
	}
	return nil, ErrUnreadable
}
