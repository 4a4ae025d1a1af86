package scope

// Resource is a route whose OAuth tokens work nowhere else (RFC 8707). The module that serves it contributes it.
type Resource struct {
	Path string
	// Scopes is those that are of use there.
	Scopes []string
}

// MetadataRoot and a resource's path make the path of its metadata (RFC 9728).
const MetadataRoot = "/.well-known/oauth-protected-resource"

// Issuer is provided by the module that issues tokens for each [Resource], and serves its metadata.
type Issuer struct{}
