namespace MixedModels.Cli;

internal enum ExitStatus
{
    Success = 0,
    InternalError = 1,
    BadInput = 2,
    NotConverged = 3,

    /// <summary>The shells' convention: 128 and the number of SIGINT.</summary>
    Interrupted = 130,
}
