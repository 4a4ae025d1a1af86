package server

import (
	"net/url"
	"slices"

	"github.com/gofiber/fiber/v2/middleware/cors"
	"golang.org/x/net/idna"

	"github.com/errand-dev/errand/platform/config"
)

// allowsOrigin reports whether a page from another origin may call.
func (s *Server) allowsOrigin(origin string) bool {
	if s.appOrigin != "" && origin == s.appOrigin {
		return true
	}
	if len(s.cfg.CORSOrigins) == 0 && s.cfg.Mode == config.Dev {
		u, err := url.Parse(origin)
		return err == nil && config.IsLoopback(u.Hostname())
	}
	return slices.Contains(s.cfg.CORSOrigins, origin) || slices.Contains(s.cfg.CORSOrigins, "*")
}

func (s *Server) useCORS() {
	if len(s.cfg.CORSOrigins) > 0 || s.appOrigin != "" || s.cfg.Mode == config.Dev {
		s.app.Use(cors.New(cors.Config{
			AllowOriginsFunc: s.allowsOrigin,
			ExposeHeaders:    "ETag,Location,Retry-After,Content-Disposition,WWW-Authenticate," + headerRequestID,
			MaxAge:           600,
		}))
	}
}

// originOf writes the origin of APP_URL as a browser does. The settings have already settled its case and its port.
func originOf(u *url.URL) string {
	if u == nil {
		return ""
	}
	host, err := idna.Punycode.ToASCII(u.Host)
	if err != nil {
		host = u.Host
	}
	return u.Scheme + "://" + host
}
