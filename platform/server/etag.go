package server

import (
	"slices"
	"strings"
)

// codings is what Apache, Caddy and others add to the ETag of an answer that they compress.
var codings = []string{"gzip", "br", "zstd", "deflate"}

// ETags reads the list in an If-Match or If-None-Match, and returns each tag as
// Errand wrote it, without quotes. Compressing proxies make one weak, or add their coding to it.
func ETags(header string) []string {
	var tags []string
	for tag := range strings.SplitSeq(header, ",") {
		tag = strings.Trim(strings.TrimPrefix(strings.TrimSpace(tag), "W/"), `"`)
		if tag = withoutCodings(tag); tag != "" {
			tags = append(tags, tag)
		}
	}
	return tags
}

func withoutCodings(tag string) string {
	for {
		at := strings.LastIndexAny(tag, "-;")
		if at < 0 || !slices.Contains(codings, tag[at+1:]) {
			return tag
		}
		tag = strings.TrimSuffix(strings.TrimRight(tag[:at], "-;"), `"`)
	}
}
