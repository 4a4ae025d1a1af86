package sdk

import (
	"context"
	"iter"
	"net/http"
	"net/url"
	"strconv"
)

// Page is one page of a list.
type Page[T any] struct {
	Items []T
	// NextCursor is where the next page begins. It is empty on the last one.
	NextCursor string
}

const defaultPageSize = 100

func getPage[T any](ctx context.Context, c *Client, path string, query url.Values) (Page[T], error) {
	return PageOf[T](ctx, c, Request{Method: http.MethodGet, Path: path, Query: query})
}

// allPages fetches each page only when the loop reaches it. An error is the last thing it yields.
func allPages[T any](first string, fetch func(cursor string) (Page[T], error)) iter.Seq2[T, error] {
	return func(yield func(T, error) bool) {
		for cursor := first; ; {
			page, err := fetch(cursor)
			if err != nil {
				yield(*new(T), err)
				return
			}
			for _, item := range page.Items {
				if !yield(item, nil) {
					return
				}
			}
			if cursor = page.NextCursor; cursor == "" {
				return
			}
		}
	}
}

// parameters is a query string that leaves out what is empty.
type parameters map[string]string

func (p parameters) withLimit(limit int) url.Values {
	query := url.Values{}
	if limit != 0 {
		query.Set("limit", strconv.Itoa(limit))
	}
	for name, value := range p {
		if value != "" {
			query.Set(name, value)
		}
	}
	return query
}
