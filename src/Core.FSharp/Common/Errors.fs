namespace MixedModels

open System

/// <summary>Input that cannot be used. The message names the cause and the cure.</summary>
[<AbstractClass>]
type MixedModelsException internal (message: string) =
    inherit Exception(message)

/// <summary>A formula that cannot be read.</summary>
[<Sealed>]
type FormulaException internal (message: string, position: int) =
    inherit MixedModelsException(message)

    /// <summary>Where in the formula the fault lies, counted from 0.</summary>
    member _.Position: int = position

/// <summary>A file, a column or a value that cannot be used.</summary>
[<Sealed>]
type InputException internal (message: string) =
    inherit MixedModelsException(message)

/// <summary>A model or an option that is not valid, or that the data cannot support.</summary>
[<Sealed>]
type ModelException internal (message: string) =
    inherit MixedModelsException(message)

/// Refusals. The F# API turns them into a `Result`.
module internal Refuse =
    let formula (position: int) (message: string) : 'T =
        raise (FormulaException(message, position))

    let input (message: string) : 'T = raise (InputException message)

    let model (message: string) : 'T = raise (ModelException message)
