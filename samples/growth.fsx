// Compares Jennrich and Schluchter's covariance structures on Potthoff and Roy's growth data.
//
//     dotnet build src/Api.FSharp && dotnet fsi samples/growth.fsx

#I "../src/Api.FSharp/bin/Debug/net10.0"
#r "MixedModels.Kernels.dll"
#r "MixedModels.Core.dll"
#r "MixedModels.Files.dll"
#r "MixedModels.FSharp.dll"

open MixedModels
open MixedModels.FSharp

let growth =
    Table.readCsv (__SOURCE_DIRECTORY__ + "/../data/growth.csv") |> Result.orRaise

let fitWith (covariance: Covariance) : Fit =
    Model.formula "distance ~ sex * age"
    |> Model.withResidual covariance "age" "subject"
    |> Model.withMethod Method.Ml
    |> Model.fit growth
    |> Result.orRaise

let fits =
    [ Covariance.unstructured
      Covariance.toeplitz
      Covariance.autoregressive
      Covariance.compoundSymmetry
      Covariance.identity ]
    |> List.map fitWith

for fit in fits do
    printfn $"%-5s{fit.Structure} deviance %.3f{fit.Deviance}  AIC %.3f{fit.Aic}"

printfn $"\n{List.minBy (fun (fit: Fit) -> fit.Aic) fits}"
