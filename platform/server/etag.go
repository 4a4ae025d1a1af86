package server

import (
	"regexp"
	"strings"
)

// codings is what Apache, Caddy and others add to the ETag of an answer that they compress.
var codings = regexp.MustCompile(`("?[-;]+(gzip|br|zstd|deflate))+$`)

// ETags reads the list in an If-Match or If-None-Match, and returns each tag as
// Errand wrote it, without quotes. Compressing proxies make one weak, or add their coding to it.
func ETags(header string) []string {
	var tags []string
	for tag := range strings.SplitSeq(header, ",") {
		tag = strings.Trim(strings.TrimPrefix(strings.TrimSpace(tag), "W/"), `"`)
		if strings.ContainsAny(tag, "-;") {
			tag = codings.ReplaceAllString(tag, "")
		}
		if tag != "" {
			tags = append(tags, tag)
		}
	}
	return tags
}
