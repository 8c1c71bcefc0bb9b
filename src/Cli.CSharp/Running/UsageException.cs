namespace MixedModels.Cli;

/// <summary>Options that cannot be used. The message names the cause and the cure.</summary>
internal sealed class UsageException(string message) : Exception(message);
