//! Which addresses a delivery may go to. Whoever chooses a URL must not reach the server's own network.

use std::{
    io,
    net::{IpAddr, Ipv4Addr, Ipv6Addr, SocketAddr},
};

use ipnet::{Ipv4Net, Ipv6Net};
use reqwest::{
    Url,
    dns::{Addrs, Name, Resolve, Resolving},
};

#[derive(Clone, Copy, Debug, PartialEq)]
enum Scope {
    Public,
    Private,
    /// No receiver is here. Clouds keep their machines' credentials at some of these.
    Reserved,
}

const fn v4(octets: [u8; 4], length: u8) -> Ipv4Net {
    Ipv4Net::new_assert(Ipv4Addr::from_octets(octets), length)
}

const fn v6(first: u16, second: u16, length: u8) -> Ipv6Net {
    Ipv6Net::new_assert(Ipv6Addr::new(first, second, 0, 0, 0, 0, 0, 0), length)
}

/// The first that holds an address counts.
const V4_SCOPES: [(Ipv4Net, Scope); 16] = [
    (v4([0, 0, 0, 0], 8), Scope::Reserved),
    (v4([10, 0, 0, 0], 8), Scope::Private),
    (v4([100, 100, 100, 200], 32), Scope::Reserved),
    (v4([100, 64, 0, 0], 10), Scope::Private),
    (v4([127, 0, 0, 0], 8), Scope::Private),
    (v4([168, 63, 129, 16], 32), Scope::Reserved),
    (v4([169, 254, 0, 0], 16), Scope::Reserved),
    (v4([172, 16, 0, 0], 12), Scope::Private),
    (v4([192, 0, 0, 0], 24), Scope::Reserved),
    (v4([192, 0, 2, 0], 24), Scope::Reserved),
    (v4([192, 88, 99, 0], 24), Scope::Reserved),
    (v4([192, 168, 0, 0], 16), Scope::Private),
    (v4([198, 18, 0, 0], 15), Scope::Private),
    (v4([198, 51, 100, 0], 24), Scope::Reserved),
    (v4([203, 0, 113, 0], 24), Scope::Reserved),
    (v4([224, 0, 0, 0], 3), Scope::Reserved),
];

/// Any other is reserved. Teredo and 6to4 are, since they can carry an internal IPv4 address.
const V6_SCOPES: [(Ipv6Net, Scope); 8] = [
    (Ipv6Net::new_assert(Ipv6Addr::LOCALHOST, 128), Scope::Private),
    (v6(0xfd00, 0xec2, 32), Scope::Reserved),
    (v6(0xfc00, 0, 7), Scope::Private),
    (v6(0x2001, 0, 23), Scope::Reserved),
    (v6(0x2001, 0xdb8, 32), Scope::Reserved),
    (v6(0x2002, 0, 16), Scope::Reserved),
    (v6(0x3fff, 0, 20), Scope::Reserved),
    (v6(0x2000, 0, 3), Scope::Public),
];

/// NAT64 reaches the IPv4 address in the last four bytes.
const NAT64: Ipv6Net = v6(0x64, 0xff9b, 96);

fn scope(address: IpAddr) -> Scope {
    match address.to_canonical() {
        IpAddr::V4(address) => {
            let row = V4_SCOPES.iter().find(|(network, _)| network.contains(&address));
            row.map_or(Scope::Public, |(_, scope)| *scope)
        }
        IpAddr::V6(address) if NAT64.contains(&address) => {
            let [.., a, b, c, d] = address.octets();
            scope(IpAddr::from([a, b, c, d]))
        }
        IpAddr::V6(address) => {
            let row = V6_SCOPES.iter().find(|(network, _)| network.contains(&address));
            row.map_or(Scope::Reserved, |(_, scope)| *scope)
        }
    }
}

/// As the client's resolver, it checks the very addresses that are then connected to. So a name
/// cannot pass with one address, and be called at another.
#[derive(Clone, Copy, Debug)]
pub(super) struct Guard {
    pub allows_private: bool,
}

impl Guard {
    fn check(self, address: IpAddr) -> io::Result<()> {
        match scope(address) {
            Scope::Public => Ok(()),
            Scope::Private if self.allows_private => Ok(()),
            Scope::Private => Err(io::Error::other(format!(
                "{address} is a private address; to send there, serve with `--allow-private-webhooks`"
            ))),
            Scope::Reserved => Err(io::Error::other(format!("{address} is a reserved address"))),
        }
    }

    /// For a URL that has an address in the place of a name, and so never meets the resolver. Parsing
    /// has already turned forms such as `0x7f.1` into the usual one.
    pub fn check_url(self, url: &Url) -> io::Result<()> {
        match url.host_str().unwrap_or_default().trim_matches(['[', ']']).parse() {
            Ok(address) => self.check(address),
            Err(_) => Ok(()),
        }
    }
}

impl Resolve for Guard {
    fn resolve(&self, name: Name) -> Resolving {
        let guard = *self;
        Box::pin(async move {
            let found: Vec<SocketAddr> =
                tokio::net::lookup_host((name.as_str(), 0)).await?.collect();
            for address in &found {
                guard.check(address.ip())?;
            }
            Ok(Box::new(found.into_iter()) as Addrs)
        })
    }
}

#[cfg(test)]
#[allow(clippy::unwrap_used, reason = "a test fails by panicking")]
mod tests {
    use super::*;

    /// Whether a host is allowed by default, and with private addresses. Nothing is called.
    fn verdicts(host: &str) -> [bool; 2] {
        let url = Url::parse(&format!("http://{host}/")).unwrap();
        [false, true].map(|allows_private| Guard { allows_private }.check_url(&url).is_ok())
    }

    #[test]
    fn only_public_addresses_pass_however_they_are_written() {
        let public =
            "8.8.8.8 172.32.0.1 100.128.0.1 [2606:4700::1] [::ffff:8.8.8.8] [64:ff9b::808:808]";
        let private = "127.0.0.1 127.1 0x7f.1 2130706433 017700000001 10.1.2.3 172.31.255.255 \
            192.168.0.1 100.64.0.1 [::1] [::ffff:10.0.0.1] [fd12::1] [64:ff9b::7f00:1] user@127.0.0.1";
        let reserved = "0.0.0.0 0 169.254.1.1 224.0.0.1 255.255.255.255 192.0.2.1 [::] [fe80::1] \
            [ff02::1] [::7f00:1] [2002:7f00:1::] [2001::1] [::ffff:169.254.1.1] [64:ff9b:1::1]";
        for (hosts, expected) in
            [(public, [true, true]), (private, [false, true]), (reserved, [false, false])]
        {
            for host in hosts.split_whitespace() {
                assert_eq!(verdicts(host), expected, "{host}");
            }
        }
    }
}
