namespace MixedModels

/// <summary>Something that a reader of the results should know.</summary>
[<Sealed>]
type Warning internal (code: string, message: string) =
    /// <summary>A stable name for the kind of warning, such as <c>boundary</c>.</summary>
    member _.Code: string = code

    /// <summary>What happened and what to do, in plain words.</summary>
    member _.Message: string = message

    /// <summary>The code and the message.</summary>
    override _.ToString() : string = code + ": " + message
