package sdk

import (
	"context"
	"iter"
	"maps"
	"net/url"
	"strconv"
)

// Call is [Client.Do] that returns the answer's "data" as a T.
func Call[T any](ctx context.Context, c *Client, r Request) (T, error) { return call[T](ctx, c, r) }

// PageOf fetches one page of any list that answers with "data" and "meta.nextCursor".
// The request's Query has the "limit" and the "cursor", if there are any.
func PageOf[T any](ctx context.Context, c *Client, r Request) (Page[T], error) {
	var answer envelope[[]T]
	if err := c.send(ctx, r, decodeInto(&answer)); err != nil {
		return Page[T]{}, err
	}
	return Page[T]{Items: answer.Data, NextCursor: answer.Meta.NextCursor}, nil
}

// AllOf yields every item of such a list, and fetches each page only when the loop
// reaches it. Pages have 100 items, unless the Query has a "limit". An error is the last thing it yields.
func AllOf[T any](ctx context.Context, c *Client, r Request) iter.Seq2[T, error] {
	return allPages(r.Query.Get("cursor"), func(cursor string) (Page[T], error) {
		page := r
		page.Query = url.Values{"limit": {strconv.Itoa(defaultPageSize)}}
		maps.Copy(page.Query, r.Query)
		if cursor != "" {
			page.Query.Set("cursor", cursor)
		}
		return PageOf[T](ctx, c, page)
	})
}
