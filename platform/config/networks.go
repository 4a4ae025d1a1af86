package config

import "net/netip"

// networks takes an address for the network that has it alone.
func (r *reader) networks(name string) (all []netip.Prefix) {
	for _, item := range r.list(name) {
		prefix, err := netip.ParsePrefix(item)
		if addr, addrErr := netip.ParseAddr(item); addrErr == nil {
			prefix, err = addr.Prefix(addr.BitLen())
		}
		if err != nil {
			r.reject(name, "must be CIDRs or addresses such as 10.0.0.0/8, separated by commas")
			break
		}
		all = append(all, prefix)
	}
	return all
}

func (r *reader) outbound(c *Config) {
	if c.OutboundAllow = r.networks("OUTBOUND_ALLOW"); c.OutboundAllow == nil && c.Mode == Dev {
		c.OutboundAllow = []netip.Prefix{netip.MustParsePrefix("127.0.0.0/8"), netip.MustParsePrefix("::1/128")}
	}
}
