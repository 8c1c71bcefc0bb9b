namespace MixedModels.Kernels;

/// <summary>How a kernel runs. The default is one thread, on the widest vectors.</summary>
/// <remarks>Work is cut into pieces by its size alone, so results do not depend on the number of threads.</remarks>
internal readonly struct Execution(int threads, CancellationToken cancellation)
{
    private readonly Microkernels? kernels;

    public Microkernels Kernels
    {
        get => kernels ?? Microkernels.Widest;
        init => kernels = value;
    }

    /// <summary>The same on one thread, for work inside a piece or too small to share.</summary>
    public Execution Serial => new(1, cancellation) { Kernels = Kernels };

    /// <summary>Runs independent pieces. They start in order, so the largest should come first.</summary>
    public void For(int count, Action<int> piece)
    {
        if (threads > 1 && count > 1)
        {
            Share(count, piece, Math.Min(threads, count), cancellation);
        }
        else
        {
            for (var index = 0; index < count && !cancellation.IsCancellationRequested; index++)
            {
                piece(index);
            }
        }

        cancellation.ThrowIfCancellationRequested();
    }

    private static void Share(int count, Action<int> piece, int workers, CancellationToken cancellation)
    {
        var taken = -1;
        try
        {
            Parallel.For(0, workers, _ =>
            {
                int index;
                while (!cancellation.IsCancellationRequested && (index = Interlocked.Increment(ref taken)) < count)
                {
                    piece(index);
                }
            });
        }
        catch (AggregateException failures)
        {
            // Callers see the same exception as on one thread.
            System.Runtime.ExceptionServices.ExceptionDispatchInfo.Throw(failures.InnerExceptions[0]);
        }
    }
}
