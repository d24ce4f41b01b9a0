//! `socket`, and the methods of its handles.

use super::handle::{self, with_descriptor};
use super::signal::interruptible;
use super::{channel, terminal};
use crate::channel::driver::Fault;
use crate::channel::{Direction, Mode};
use crate::system::posix::{self, Errno};
use crate::system::unix::{Descriptor, burst, net};
use crate::system::{Resource, path, permit};
use rachis_runtime::choice::Choices;
use rachis_runtime::{Error, Result, Value, budget, error};
use rachis_vm::{Builtin, Interp};
use rustix::fd::OwnedFd;
use rustix::net::{
    self as system, AddressFamily, RecvFlags, SendFlags, SocketAddrAny, SocketAddrUnix, SocketType,
    sockopt,
};
use std::net::SocketAddr;

pub const COMMANDS: &[Builtin] = &[Builtin::new("socket", USAGE, 1..=4, socket).privileged()];

const USAGE: &str = "?-async? ?-ipv6? type ?address?";
pub const OPTION_USAGE: &str = "?opt 0|1?";
const BACKLOG: i32 = 128;

#[derive(Clone, Copy)]
enum Kind {
    Single { local: bool, stream: bool, server: bool },
    Pair,
    Pipe,
    Terminal,
}

const fn single(local: bool, stream: bool, server: bool) -> Kind {
    Kind::Single { local, stream, server }
}

const KINDS: Choices<Kind> = Choices::new(
    "socket type",
    &[
        ("dgram", single(false, false, false)),
        ("dgram.server", single(false, false, true)),
        ("pair", Kind::Pair),
        ("pipe", Kind::Pipe),
        ("pty", Kind::Terminal),
        ("stream", single(false, true, false)),
        ("stream.server", single(false, true, true)),
        ("unix", single(true, true, false)),
        ("unix.dgram", single(true, false, false)),
        ("unix.dgram.server", single(true, false, true)),
        ("unix.server", single(true, true, true)),
    ],
);

/// Reads a path, or `?host:?port` where an IPv6 host is in brackets.
fn address(interp: &mut Interp, family: AddressFamily, word: &Value) -> Result<SocketAddrAny> {
    if family == AddressFamily::UNIX {
        let address = SocketAddrUnix::new(path::native(interp, word)?);
        return address
            .map(Into::into)
            .map_err(|errno| posix::failure(errno, format_args!("{word}")));
    }
    let (text, is_ipv6) = (word.to_str(), family == AddressFamily::INET6);
    let (host, port) = text.rsplit_once(':').unwrap_or(("", &text));
    let host = Some(host.trim_matches(['[', ']'])).filter(|host| !host.is_empty());
    let port = port.parse().ok().or_else(|| net::service_port(port));
    let found = port.and_then(|port| {
        net::resolve(host, port, true).ok()?.into_iter().find(|it| it.is_ipv6() == is_ipv6)
    });
    found.map(Into::into).ok_or_else(|| error!("Not a valid address: {word}"))
}

fn address_text(address: Option<SocketAddrAny>) -> Value {
    let Some(address) = address else { return Value::EMPTY };
    if let Ok(address) = SocketAddr::try_from(address.clone()) {
        return address.to_string().into();
    }
    let local = SocketAddrUnix::try_from(address).ok();
    local.and_then(|local| local.path_bytes().map(Value::from_text)).unwrap_or_default()
}

fn socket(interp: &mut Interp, mut args: &[Value]) -> Result<Value> {
    let (mut family, mut waits) = (AddressFamily::INET, true);
    while let Some(option) = args.first().filter(|word| word.text().starts_with(b"-")) {
        match &*option.text() {
            b"-ipv6" => family = AddressFamily::INET6,
            b"-async" => waits = false,
            b"-commands" => return Ok(KINDS.names().collect()),
            _ => return Err(error!("bad option \"{option}\": must be -async or -ipv6")),
        }
        args = &args[1..];
    }
    let (word, place) = args.split_first().ok_or_else(|| Error::usage(USAGE))?;
    let failure = |errno| posix::failure(errno, format_args!("{}", place.first().unwrap_or(word)));
    let (local, stream, server) = match (KINDS.get(word)?, place) {
        (Kind::Pipe, []) => return channel::pipe(interp),
        (Kind::Terminal, []) => return terminal::open_pair(interp),
        (Kind::Pair, []) => {
            permit(interp, Resource::Processes)?;
            let ends = system::socketpair(
                AddressFamily::UNIX,
                SocketType::STREAM,
                system::SocketFlags::empty(),
                None,
            );
            let ends: [OwnedFd; 2] = ends.map_err(failure)?.into();
            let adopt = |end| {
                handle::adopt(
                    interp,
                    net::adopt(end, true).map_err(failure)?,
                    Mode::BOTH,
                    "sockpair",
                    "pair".into(),
                    None,
                )
            };
            return ends.into_iter().map(adopt).collect();
        }
        (Kind::Single { local, stream: false, server: false }, []) => (local, false, false),
        (Kind::Single { local, stream, server }, [_]) => (local, stream, server),
        _ => return Err(Error::usage(USAGE)),
    };
    permit(interp, Resource::Network)?;
    let family = if local { AddressFamily::UNIX } else { family };
    let target = place.first().map(|word| address(interp, family, word)).transpose()?;
    let socket =
        system::socket(family, if stream { SocketType::STREAM } else { SocketType::DGRAM }, None);
    let socket = socket.and_then(|socket| net::adopt(socket, server)).map_err(failure)?;
    match &target {
        Some(target) if server => {
            sockopt::set_socket_reuseaddr(&socket, true)
                .and_then(|()| system::bind(&socket, target))
                .map_err(failure)?;
            if stream {
                system::listen(&socket, BACKLOG).map_err(failure)?;
            }
        }
        Some(target) => match system::connect(&socket, target) {
            Err(Errno::INPROGRESS) if waits => {
                wait(interp, &socket, Direction::Write)?;
                net::take_error(&socket).map_or(Ok(()), Err).map_err(failure)?;
            }
            Err(Errno::INPROGRESS) => {}
            outcome => outcome.map_err(failure)?,
        },
        None => {}
    }
    #[cfg(target_os = "linux")]
    if local && !stream && target.is_none() {
        // Without a name it could get no reply.
        system::bind(&socket, &SocketAddrUnix::new_unnamed()).map_err(failure)?;
    }
    socket.set_blocking(true).map_err(failure)?;
    let bound_path = (local && server).then(|| path::native(interp, &place[0])).transpose()?;
    let handle = handle::adopt(
        interp,
        socket,
        Mode::BOTH,
        "sock",
        place.first().unwrap_or(word).clone(),
        bound_path,
    )?;
    if !waits {
        interp.call(&[handle.clone(), "ndelay".into(), true.into()])?;
    }
    Ok(handle)
}

fn wait(interp: &mut Interp, socket: &Descriptor, direction: Direction) -> Result<()> {
    interruptible(interp, |_| socket.wait_until_ready(direction).map_err(Fault::into_error))
}

/// Waits for input, unless the socket is set not to.
fn await_input(interp: &mut Interp, name: &Value) -> Result<()> {
    let socket = handle::descriptor(interp, name)?;
    let flags = with_descriptor(interp, name, |it| rustix::fs::fcntl_getfl(it))?;
    if flags.contains(rustix::fs::OFlags::NONBLOCK) {
        Ok(())
    } else {
        wait(interp, &socket, Direction::Read)
    }
}

fn store_address(
    interp: &mut Interp,
    variable: Option<&Value>,
    address: Option<SocketAddrAny>,
) -> Result<()> {
    variable.map_or(Ok(()), |variable| interp.set_var(variable, address_text(address)).map(drop))
}

pub fn accept(interp: &mut Interp, args: &[Value]) -> Result<Value> {
    await_input(interp, &args[0])?;
    let accept = |listener: &Descriptor| {
        system::acceptfrom(listener).and_then(|(fd, peer)| Ok((net::adopt(fd, true)?, peer)))
    };
    let (socket, peer) = with_descriptor(interp, &args[0], accept)?;
    store_address(interp, args.get(1), peer)?;
    handle::adopt(interp, socket, Mode::BOTH, "sockstream", "accept".into(), None)
}

pub fn listen(interp: &mut Interp, args: &[Value]) -> Result<Value> {
    let backlog = args[1].to_i32()?;
    with_descriptor(interp, &args[0], |it| system::listen(it, backlog)).map(Value::from)
}

pub fn own_name(interp: &mut Interp, args: &[Value]) -> Result<Value> {
    with_descriptor(interp, &args[0], |it| system::getsockname(it)).map(Some).map(address_text)
}

pub fn peer_name(interp: &mut Interp, args: &[Value]) -> Result<Value> {
    with_descriptor(interp, &args[0], |it| system::getpeername(it)).map(address_text)
}

pub fn receive(interp: &mut Interp, args: &[Value]) -> Result<Value> {
    let most = usize::try_from(args[1].to_int()?)
        .map_err(|_| Error::new("invalid parameter: negative len"))?;
    budget::check_size(most)?;
    await_input(interp, &args[0])?;
    let mut bytes = vec![0; most];
    let (count, _, sender) = with_descriptor(interp, &args[0], |it| {
        system::recvfrom(it, &mut bytes[..], RecvFlags::empty())
    })?;
    store_address(interp, args.get(2), sender)?;
    Ok(Value::from_text(&bytes[..count]))
}

pub fn send(interp: &mut Interp, args: &[Value]) -> Result<Value> {
    permit(interp, Resource::Network)?;
    let family = with_descriptor(interp, &args[0], |it| system::getsockname(it))?.address_family();
    let target = address(interp, family, &args[2])?;
    burst::settle();
    with_descriptor(interp, &args[0], |it| {
        system::sendto(it, &args[1].text(), SendFlags::empty(), &target)
    })
    .map(Value::from)
}

type Getter = fn(&Descriptor) -> Result<Value, Errno>;
type Setter = fn(&Descriptor, i32) -> Result<(), Errno>;

macro_rules! options {
    ($($name:literal $get:ident $set:ident $convert:expr,)*) => {
        &[$(($name, (|it| sockopt::$get(it).map(Value::from), |it, value| sockopt::$set(it, $convert(value))))),*]
    };
}

const OPTIONS: &[(&str, (Getter, Setter))] = options![
    "broadcast" socket_broadcast set_socket_broadcast |it| it != 0,
    "keepalive" socket_keepalive set_socket_keepalive |it| it != 0,
    "oobinline" socket_oobinline set_socket_oobinline |it| it != 0,
    "sndbuf" socket_send_buffer_size set_socket_send_buffer_size |it: i32| it.max(0) as usize,
    "rcvbuf" socket_recv_buffer_size set_socket_recv_buffer_size |it: i32| it.max(0) as usize,
    "tcp_nodelay" tcp_nodelay set_tcp_nodelay |it| it != 0,
];

pub fn options(interp: &mut Interp, args: &[Value]) -> Result<Value> {
    match args {
        [name] => with_descriptor(interp, name, |socket| {
            Ok(OPTIONS
                .iter()
                .filter_map(|&(name, (get, _))| Some([name.into(), get(socket).ok()?]))
                .flatten()
                .collect())
        }),
        [name, option, value] => {
            let (_, set) = Choices::new("option", OPTIONS).exact().get(option)?;
            let value = value.to_i32().or_else(|_| value.to_bool().map(i32::from))?;
            with_descriptor(interp, name, |socket| set(socket, value)).map(Value::from)
        }
        _ => Err(Error::usage(OPTION_USAGE)),
    }
}
