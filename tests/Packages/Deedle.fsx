#r "nuget: MixedModels.Deedle"

open Deedle
open MixedModels
open MixedModels.FSharp

let result =
    Model.formula "distance ~ sex * age + toep(age | subject)"
    |> Model.withMethod Method.Ml
    |> Frames.fit (Frame.ReadCsv "../data/growth.csv")
    |> Result.orRaise

printfn $"Deviance {result.Fit.Deviance}"

// Jennrich and Schluchter 1986, table 2.
exit (if abs (result.Fit.Deviance - 424.643) < 5e-4 then 0 else 1)
