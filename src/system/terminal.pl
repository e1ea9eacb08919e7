# A pseudo-terminal for the one command of a launcher, and someone to type at it.
#
# The launcher leads the terminal's session, not the command. When a session's leader exits the terminal hangs up, and
# what a step leaves in the background must live on.
package Terminal;
use strict;
use POSIX qw(:fcntl_h :termios_h);

my %IOCTLS = (
    linux  => { unlock => 0x40045431, number => 0x80045430, control => 0x540E, resize => 0x5414 },
    darwin => {
        grant   => 0x20007454,
        unlock  => 0x20007452,
        name    => 0x40807453,
        control => 0x20007461,
        resize  => 0x80087467,
    },
);

my $END_OF_INPUT = "\x04";
my $SIGNAL_KEY   = qr/[\x03\x1a\x1c]/;
my $LINE_END     = qr/[\n\r\x04]/;
my $LONGEST_LINE = 1000;    # a terminal drops what passes 1,024 bytes on macOS, and 4,095 on Linux
my $PACED_LINES  = 200;     # the rest of a long input is pasted
my $PATIENCE     = 3;       # seconds, for a program that is never seen to wait
my $QUIET        = 0.1;     # seconds with no output, which must stand for waiting where there is no /proc
my $RAW_REPEAT   = 1;       # seconds between ends of input, for a program that reads single keys
my $TICKS        = POSIX::sysconf(POSIX::_SC_CLK_TCK());

# Where in the kernel a thread sleeps if it waits for something other than a key.
my $OTHER_WAIT = qr/nanosleep|do_wait|pipe|futex|sigsuspend|pause/;

# Makes the terminal, and takes it as this session's. Dies with the reason if it cannot.
sub new {
    my ($class, $columns, $rows, $has_proc) = @_;
    my $ioctl = $IOCTLS{$^O} or die "$^O is not supported\n";
    sysopen my $master, '/dev/ptmx', O_RDWR | O_NOCTTY or die "/dev/ptmx: $!\n";
    fcntl $master, F_SETFL, O_NONBLOCK;
    my ($zero, $answer, $size) = (pack('i', 0), "\0" x 128, pack 'S4', $rows, $columns, 0, 0);
    (!$ioctl->{grant} || ioctl $master, $ioctl->{grant}, 0)
      and ioctl $master, $ioctl->{unlock}, $zero
      and ioctl $master, $ioctl->{name} // $ioctl->{number}, $answer
      or die "/dev/ptmx: $!\n";
    my $name = $ioctl->{name} ? unpack 'Z*', $answer : '/dev/pts/' . unpack 'I', $answer;
    my $slave;
    sysopen $slave, $name, O_RDWR | O_NOCTTY
      and ioctl $master, $ioctl->{resize}, $size
      and ioctl $slave, $ioctl->{control}, 0
      or die "$name: $!\n";
    my %state = (unsent => '', typed => 0, since => now(), heard => now(), seen => '', strangers => {});
    # Some kernels name no thread's wait. The runner always has threads asleep, so they show whether this one does.
    $state{names_waits} = $has_proc && grep { contents("$_/wchan") } threads_of(getppid);
    return bless { master => $master, slave => $slave, has_proc => $has_proc, %state }, $class;
}

sub now { (POSIX::times())[0] / $TICKS }

# For the command's process, once it has its own group.
sub take_foreground {
    my ($self) = @_;
    local $SIG{TTOU} = 'IGNORE';
    POSIX::tcsetpgrp(fileno $self->{slave}, $$);
}

sub note_output {
    my ($self) = @_;
    @$self{qw(heard seen)} = (now(), '');
}

# Types the next line of the input, or its end, if the program is ready for it. Says whether to call again soon.
# Typed any sooner, a line would be echoed ahead of its prompt, or in spite of a prompt for a password.
sub type {
    my ($self, $input) = @_;
    if ($self->{unsent} eq '') {
        my $is_signal = substr($$input, 0, 1) =~ $SIGNAL_KEY;
        return 0 if !$is_signal && $self->has_unread_input;
        return 0 if $$input eq '' && $self->{has_ended} && !$self->edits_lines && now() < $self->{since} + $RAW_REPEAT;
        $self->{is_pasting} ||= $self->{typed} >= $PACED_LINES;
        $self->{is_impatient} ||= now() > $self->{since} + $PATIENCE;
        return $self->{seen} ne '' unless $self->{is_pasting} || $self->{is_impatient} || $self->is_waiting($is_signal);
        $self->{unsent} = $self->next_keys($input);
        @$self{qw(since heard seen typed)} = (now(), now(), '', $self->{typed} + 1);
    }
    my $sent = syswrite $self->{master}, $self->{unsent};
    substr $self->{unsent}, 0, $sent // 0, '';
    return $sent;
}

# The end of input is typed as often as it is read, as a pipe would give it.
sub next_keys {
    my ($self, $input) = @_;
    $self->{has_ended} = $$input eq '' and return $END_OF_INPUT;
    my $start = substr $$input, 0, $LONGEST_LINE;
    return substr $$input, 0, 1, '' if $start =~ /^$SIGNAL_KEY/;
    $start =~ s/$SIGNAL_KEY.*//s;
    my ($lines) = $self->{is_pasting} ? $start =~ /^(.*$LINE_END)/s : $start =~ /^(.*?$LINE_END)/s;
    my $keys    = substr $$input, 0, length($lines // $start), '';
    # After some text, this key only hands that text over, and so makes room for the rest of a long line.
    return !defined $lines && length $keys == $LONGEST_LINE && $self->edits_lines ? $keys . $END_OF_INPUT : $keys;
}

sub has_unread_input {
    my ($self) = @_;
    vec(my $readable = '', fileno $self->{slave}, 1) = 1;
    return select($readable, undef, undef, 0) != 0;
}

sub edits_lines {
    my ($self) = @_;
    my $settings = POSIX::Termios->new;
    return $settings->getattr(fileno $self->{slave}) && $settings->getlflag & ICANON;
}

# Whether the same threads were all asleep twice running, and one of them in a way that a key could end.
sub is_waiting {
    my ($self, $any_sleep_will_do) = @_;
    return now() > $self->{heard} + $QUIET unless $self->{has_proc};
    my @threads  = map { threads_of($_) } $self->members;
    my @waits    = map { $self->wait_of($_) } @threads;
    my $is_busy  = grep { !defined } @waits;
    my $may_read = $any_sleep_will_do || grep { $_ !~ $OTHER_WAIT } @waits;
    my $before   = $self->{seen};
    $self->{seen} = !$is_busy && $may_read ? "@threads" : '';
    return $self->{seen} ne '' && $self->{seen} eq $before;
}

# Where in the kernel a thread sleeps: undef if it is busy, and 'hidden' if the kernel does not say.
# Linux gives 0 for a sleeper that has yet to leave the run queue, which under load can take many milliseconds.
# It also gives 0 for a thread that we may not inspect, such as a setuid program's, and then hides its `cwd` too.
sub wait_of {
    my ($self, $thread) = @_;
    return undef if (stat_of($thread))[0] =~ /[RD]/;
    return contents("$thread/wchan") || ($self->{names_waits} && readlink "$thread/cwd" ? undef : 'hidden');
}

# The other live processes of this session.
sub members {
    my ($self) = @_;
    return grep {
        my ($state, undef, undef, $session) = stat_of("/proc/$_");
        $self->{strangers}{$_} = $session != $$;
        $session == $$ && $state ne 'Z';
    } grep { $_ != $$ && !$self->{strangers}{$_} } numbered_in('/proc');
}

sub threads_of {
    my ($pid) = @_;
    return map { "/proc/$pid/task/$_" } numbered_in("/proc/$pid/task");
}

sub numbered_in {
    opendir my $folder, shift or return;
    return grep { /^\d+$/ } readdir $folder;
}

# The state, the parent, the group and the session.
sub stat_of { contents("$_[0]/stat") =~ /.*\) (\S) (\d+) (\d+) (\d+)/s }

sub contents {
    open my $file, '<', shift or return '';
    sysread $file, my $text, 512;
    return $text // '';
}

1;
