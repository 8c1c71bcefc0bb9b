using System.Globalization;
using System.Runtime.InteropServices;
using System.Text;
using MixedModels.Cli;

// Not the runtime's invariant mode, which would also switch off the readers' Unicode normalisation.
CultureInfo.DefaultThreadCurrentCulture = CultureInfo.InvariantCulture;
if (OperatingSystem.IsWindows())
{
    Console.OutputEncoding = Encoding.UTF8;
}

var terminal = new Terminal(
    Console.OpenStandardInput(), Console.OpenStandardOutput(), Console.OpenStandardError(), !Console.IsErrorRedirected);
using var cancellation = new CancellationTokenSource();

// Not every step watches the token: a read of standard input may wait for ever.
using var lastResort = new Timer(_ => Environment.Exit((int)Faults.Explain(new OperationCanceledException(), terminal)));
using var interrupt = PosixSignalRegistration.Create(PosixSignal.SIGINT, signal =>
{
    signal.Cancel = !cancellation.IsCancellationRequested;
    cancellation.Cancel();
    lastResort.Change(TimeSpan.FromSeconds(2), Timeout.InfiniteTimeSpan);
});

return (int)App.Run(args, terminal, cancellation.Token);
