package sdk

import "encoding/json"

// Optional is a field that can be omitted, null or set. Its zero value is omitted.
// In a struct of your own, tag it with omitzero.
type Optional[T any] struct {
	value   T
	present bool
	null    bool
}

// Set returns a field with a value.
func Set[T any](value T) Optional[T] { return Optional[T]{value: value, present: true} }

// Null returns a field that clears what is stored.
func Null[T any]() Optional[T] { return Optional[T]{present: true, null: true} }

// Get returns the value, and whether there is one.
func (o Optional[T]) Get() (T, bool) { return o.value, o.present && !o.null }

// IsZero reports whether the field is omitted.
func (o Optional[T]) IsZero() bool { return !o.present }

// IsNull reports whether the field is null.
func (o Optional[T]) IsNull() bool { return o.null }

// MarshalJSON implements [json.Marshaler].
func (o Optional[T]) MarshalJSON() ([]byte, error) {
	if value, ok := o.Get(); ok {
		return json.Marshal(value)
	}
	return []byte("null"), nil
}

// UnmarshalJSON implements [json.Unmarshaler].
func (o *Optional[T]) UnmarshalJSON(data []byte) error {
	*o = Optional[T]{present: true, null: string(data) == "null"}
	return json.Unmarshal(data, &o.value)
}
