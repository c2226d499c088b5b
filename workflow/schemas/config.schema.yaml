# A `title` completes the sentence "KEY must be ..." in the message for a bad value.
# A `description` is the key's entry in the manual, in Markdown. `*name` reuses the one at `&name`.
$schema: https://json-schema.org/draft/2020-12/schema
description: The settings of the lvgg workflow.
type: object
additionalProperties: false
properties:
  data:
    description: >-
      The study's table, and how to read it. A key for reading that is `null` is told from the file.
    type: object
    default: {}
    additionalProperties: false
    properties:
      source:
        description: >-
          A named data set (`gasch-prelic`, `gasch` or `hughes`), a URL, or the path of your own
          file. A relative path starts from the study's folder.
        # Snakemake takes these brackets in a path for placeholders, and has no escape for them.
        title: a data set's name, a URL or a file's path, with no { or < in it
        type: string
        pattern: "^[^{<]+$"
        default: gasch-prelic
      log_base:
        description: >-
          The base of the logarithms in the file. `null` means 2 for the Gasch sets. For any other
          file it means that the values are not rescaled.
        $ref: "#/$defs/log_base"
        default: null
      sha256:
        description: The checksum that the file must have. A named data set knows its own.
        title: 64 hexadecimal digits or null
        type: [string, "null"]
        pattern: "^[0-9a-fA-F]{64}$"
        default: null
      member:
        description: The table's name, if the file is a zip archive.
        title: the name of a file in the zip, or null
        type: [string, "null"]
        default: null
      variables:
        description: &variables Whether the variables are the file's `rows` or its `columns`.
        $ref: "#/$defs/text"
        default: null
      format:
        description: &format The file's format, if its content does not show it.
        $ref: "#/$defs/format"
        default: null
      ignore:
        description: &ignore >-
          Names of columns or rows that are not data. Numbers for each sample become an annotation.
        $ref: "#/$defs/words"
        default: null
      missing:
        description: &missing More codes for a missing value, such as `-200` or `n.d.`.
        $ref: "#/$defs/words"
        default: null
      separator:
        description: &separator >-
          The character between cells, or `tab`, `comma`, `semicolon` or `space`.
        $ref: "#/$defs/text"
        default: null
      decimal:
        description: &decimal The decimal mark, which is `point` or `comma`.
        $ref: "#/$defs/text"
        default: null
      encoding:
        description: &encoding The text's encoding, such as `cp1251` or `gbk`.
        $ref: "#/$defs/text"
        default: null
      sheet:
        description: &sheet A workbook's sheet, by its name or its number from 1.
        $ref: "#/$defs/word"
        default: null
      layer:
        description: &layer >-
          An h5ad file's layer (or `raw`), an R object's assay, or a 10x feature type or genome.
        $ref: "#/$defs/text"
        default: null
      header:
        description: &header The line that names the columns, counted from 1, or 0 if none does.
        $ref: "#/$defs/optional_whole"
        default: null
      labels:
        description: &labels The column that names the rows, or `none`.
        $ref: "#/$defs/word"
        default: null
      columns:
        description: &columns Patterns such as `LFQ*`. Only the columns that match are data.
        $ref: "#/$defs/words"
        default: null
      blanks:
        description: &blanks Whether an empty cell is `zero` or `missing`.
        $ref: "#/$defs/text"
        default: null
      zeros:
        description: &zeros Whether a 0 is `zero` or `missing`.
        $ref: "#/$defs/text"
        default: null
      long:
        description: &long >-
          The columns with the sample, the variable and the value, if each row holds one value.
        $ref: "#/$defs/words"
        default: null
      level:
        description: &level The taxonomic rank to keep, such as `genus`, or `all`.
        $ref: "#/$defs/word"
        default: null
      object:
        description: &object The table to read from an R file that holds several.
        $ref: "#/$defs/text"
        default: null
      samples:
        description: &samples The path of a sample sheet, with a row of annotations for each sample.
        $ref: "#/$defs/optional_path"
        default: null
      cache:
        description: >-
          The folder for downloads. `null` means `$LVGG_CACHE`, or else the user's cache folder.
        $ref: "#/$defs/optional_path"
        default: null

  normalise:
    description: >-
      How the table is prepared for every stage but `analysis`. These steps see all samples, before
      any split.
    type: object
    default: {}
    additionalProperties: false
    properties:
      log_base:
        description: >-
          The base of logarithms to convert to, where the file's base is known. `null` converts
          nothing.
        $ref: "#/$defs/log_base"
        default: 10
      max_missing:
        description: A variable with a larger share of missing values is dropped.
        $ref: "#/$defs/share"
        default: 0.2
      min_prevalence:
        description: >-
          A variable that was seen in a smaller share of the samples is dropped. `auto` suits the
          share to the values.
        $ref: "#/$defs/prevalence"
        default: 0
      transform:
        description: >-
          One or two of `auto`, `log`, `log-cpm`, `clr`, `asinh`, `normal-scores` and `standardise`,
          or `none`. The last two transforms apply once the p variables are picked.
        $ref: "#/$defs/words"
        default: null

  fit:
    description: When the solvers stop, in every stage but `infer` and `analysis`.
    type: object
    default: {}
    additionalProperties: false
    properties:
      tol:
        description: >-
          `auto` and `logdet-ppa` stop once their duality gap is at most `tol` times the number of
          variables.
        $ref: "#/$defs/positive"
        default: 1.0e-6
      max_iter:
        description: A limit on each fit's iterations. `null` leaves it to the solver.
        $ref: "#/$defs/optional_count"
        default: null
      mu:
        description: >-
          The step of `split-bregman` on `data.source`. Ye et al. use 0.001 to 0.005 for genes.
        $ref: "#/$defs/positive"
        default: 0.001

  synthetic:
    description: The simulated model behind Table 1, Figure 1 and the recovery study.
    type: object
    default: {}
    additionalProperties: false
    properties:
      seed:
        description: The seed of the model and its samples.
        $ref: "#/$defs/whole"
        default: 1
      hidden:
        description: The number of hidden variables.
        $ref: "#/$defs/count"
        default: 10
      density:
        description: The expected share of pairs of observed variables that are linked.
        title: a share above 0 and at most 1
        type: number
        exclusiveMinimum: 0
        maximum: 1
        default: 0.05
      n:
        description: The number of samples in Table 1 and Figure 1.
        $ref: "#/$defs/plural"
        default: 1000
      mu:
        description: The step of `split-bregman` on these data. Ye et al. use 0.005 to 0.01.
        $ref: "#/$defs/positive"
        default: 0.01

  table1:
    description: >-
      Table 1 has one fit to synthetic data for each size, pair of penalties and solver. `null`
      skips it.
    title: a section of settings or null
    type: [object, "null"]
    default: null
    additionalProperties: false
    required: [p, penalties]
    properties:
      p:
        description: The numbers of observed variables.
        $ref: "#/$defs/counts"
      penalties:
        description: &pairs >-
          The pairs of penalties to fit at. A `lambda2` of `inf` gives the graphical lasso.
        $ref: "#/$defs/pairs"
      solvers:
        description: &solvers The solvers to run, each of which makes every fit.
        $ref: "#/$defs/solvers"
        default: [auto]
      time_limit:
        description: &time_limit >-
          The CPU seconds after which a fit is stopped, while the run goes on. `null` sets no limit.
        $ref: "#/$defs/time_limit"
        default: null

  table2:
    description: >-
      Table 2 has one fit to all samples of `data.source` for each size, pair of penalties and
      solver. `null` skips it.
    title: a section of settings or null
    type: [object, "null"]
    default: null
    additionalProperties: false
    required: [p, penalties]
    properties:
      p:
        description: How many variables to keep, by variance. `all` keeps every usable one.
        $ref: "#/$defs/sizes"
      penalties:
        description: *pairs
        $ref: "#/$defs/pairs"
      solvers:
        description: *solvers
        $ref: "#/$defs/solvers"
        default: [auto]
      time_limit:
        description: *time_limit
        $ref: "#/$defs/time_limit"
        default: null

  figure1:
    description: >-
      Figure 1 plots the solvers' CPU time against the number of variables. `null` skips it.
    title: a section of settings or null
    type: [object, "null"]
    default: null
    additionalProperties: false
    properties:
      synthetic:
        description: >-
          The fits to time on synthetic data, each with `p` and `penalties`. `null` drops this
          panel.
        title: a list of sizes with their penalties, or null
        type: [array, "null"]
        default: null
        items:
          title: a section with p and penalties
          type: object
          additionalProperties: false
          required: [p, penalties]
          properties:
            p:
              description: The numbers of observed variables.
              $ref: "#/$defs/counts"
            penalties:
              description: &timed >-
                The pairs of penalties. A point of the figure is the mean time over them.
              $ref: "#/$defs/pairs"
      genes:
        description: >-
          The fits to time on `data.source`, each with `p` and `penalties`. `null` drops this panel.
        title: a list of sizes with their penalties, or null
        type: [array, "null"]
        default: null
        items:
          title: a section with p and penalties
          type: object
          additionalProperties: false
          required: [p, penalties]
          properties:
            p:
              description: >-
                How many variables to keep, by variance. A table with fewer keeps them all.
              $ref: "#/$defs/sizes"
            penalties:
              description: *timed
              $ref: "#/$defs/pairs"
      solvers:
        description: The solvers to time.
        $ref: "#/$defs/solvers"
        default: [auto]
      time_limit:
        description: *time_limit
        $ref: "#/$defs/time_limit"
        default: null

  recovery:
    description: >-
      How much of a known model is found as the samples grow, with hidden factors (LVGG) and by the
      graphical lasso (SGG). `null` skips it.
    title: a section of settings or null
    type: [object, "null"]
    default: null
    additionalProperties: false
    required: [p, n, c1, c2, sgg_c1]
    properties:
      p:
        description: The numbers of observed variables.
        $ref: "#/$defs/plurals"
      n:
        description: The numbers of samples.
        $ref: "#/$defs/plurals"
      replicates:
        description: How many models to draw, with seeds that count up from `synthetic.seed`.
        $ref: "#/$defs/count"
        default: 4
      c1:
        description: >-
          LVGG's grid for `lambda1`, in units of the mean variance times `sqrt(log(p) / n)`.
        $ref: "#/$defs/grid"
      c2:
        description: LVGG's grid for `lambda2`, in units of the mean variance times `sqrt(p / n)`.
        $ref: "#/$defs/grid"
      sgg_c1:
        description: SGG's grid for `lambda1`, in the units of `c1`.
        $ref: "#/$defs/grid"

  cv:
    description: >-
      Cross-validation, for Table 3 and the penalised network. There are `splits` times `folds` fits
      for each point of the two grids. If the best penalty ends its list, the run says which way to
      extend it, and a new run computes only what is new. `null` skips this stage.
    title: a section of settings or null
    type: [object, "null"]
    default: null
    additionalProperties: false
    required: [p, lambda1, lambda2, sgg_lambda1]
    properties:
      p:
        description: How many variables to keep, by variance. A table with fewer needs `all`.
        $ref: "#/$defs/size"
      seed:
        description: The seed of the splits.
        $ref: "#/$defs/whole"
        default: 1
      splits:
        description: >-
          How many random divisions into training and test samples to make. Both models get the same
          ones. They take no account of replicates, so a table that has them scores better than it
          would on new conditions.
        $ref: "#/$defs/count"
        default: 2
      test_fraction:
        description: The share of the samples in the test part.
        title: a share above 0 and below 1
        type: number
        exclusiveMinimum: 0
        exclusiveMaximum: 1
        default: 0.3333
      folds:
        description: How many folds the training part is cut into, to choose the penalties.
        $ref: "#/$defs/plural"
        default: 3
      lambda1:
        description: >-
          The penalties on edges to try with hidden factors (LVGG). A larger one gives fewer edges.
          Data ten times larger need penalties a hundred times larger, and the default grids suit
          log10 expression ratios.
        $ref: "#/$defs/grid"
      lambda2:
        description: The penalties on hidden factors to try. A larger one gives fewer factors.
        $ref: "#/$defs/grid"
      sgg_lambda1:
        description: >-
          The penalties to try for the graphical lasso (SGG), which has no hidden factors.
        $ref: "#/$defs/grid"
      solver:
        description: The solver of every fit in this stage.
        $ref: "#/$defs/solver"
        default: auto

  infer:
    description: >-
      A test of every pair, as by `lvgg infer`, with the settings of `data` and `normalise`. Missing
      values stay unfilled. It needs no `cv`. `null` skips it.
    title: a section of settings or null
    type: [object, "null"]
    default: null
    additionalProperties: false
    properties:
      p:
        description: >-
          The most variables to keep, by variance. `null` takes `cv.p`, or 1000 without `cv`. A
          table with fewer keeps them all.
        title: a whole number of at least 2, all or null
        type: [integer, string, "null"]
        minimum: 2
        pattern: "^all$"
        default: null
      fdr:
        description: The expected share of false edges among those listed.
        title: a share above 0 and below 1
        type: number
        exclusiveMinimum: 0
        exclusiveMaximum: 1
        default: 0.05
      covariates:
        description: >-
          Known causes to take out, such as `[batch, age]`. Each is an annotation, from the table or
          `data.samples`, or a numeric variable. Such a variable is taken as the file has it, and no
          stage fits it or counts it in the totals of `log-cpm` and `clr`. So a change here reruns
          the other stages too, unless each name is in `data.samples` or `data.ignore`.
        $ref: "#/$defs/words"
        default: null
      groups:
        description: >-
          The annotation or variable that labels replicates or series, whose samples do not count as
          independent.
        $ref: "#/$defs/text"
        default: null
      rank:
        description: The number of hidden factors. `null` finds it from the data.
        $ref: "#/$defs/optional_whole"
        default: null

  biology:
    description: >-
      Checks of the cross-validated network against known interactions. Each runs when its files are
      named, and needs `cv`.
    type: object
    default: {}
    additionalProperties: false
    properties:
      complexes:
        description: A file of protein complexes, such as CYC2008 or a GMT file.
        $ref: "#/$defs/optional_path"
        default: null
      terms:
        description: >-
          Files of terms to look for in the hidden factors, such as GO slim, CYC2008 or GMT files.
        $ref: "#/$defs/paths"
        default: []
      top_edges:
        description: The numbers of strongest edges at which the methods are compared.
        $ref: "#/$defs/counts"
        default: [25, 50, 100, 250, 500, 1000]
      top_fraction:
        description: >-
          The share of the genes that is taken from each end of a factor, to look for terms in.
        title: a share above 0 and at most 0.5
        type: number
        exclusiveMinimum: 0
        maximum: 0.5
        default: 0.05
      fdr:
        description: >-
          The false discovery rate of enriched terms, which is controlled within each file.
        title: a share above 0 and below 1
        type: number
        exclusiveMinimum: 0
        exclusiveMaximum: 1
        default: 0.05

  analysis:
    description: >-
      One job that does what `lvgg fit`, `lvgg infer` or `lvgg compare` does, and writes the same
      files to `results/analysis/`. Each key after `command` is a flag of that command, with `_` for
      `-` and the same default. A key that the command cannot honour is refused. The other sections
      do not affect this one. If `table1`, `table2`, `figure1`, `recovery` and `cv` are all `null`,
      it runs alone: `infer` is then skipped too, unless one of its keys differs from the default.
    title: a section of settings or null
    type: [object, "null"]
    default: null
    additionalProperties: false
    required: [table]
    properties:
      table:
        description: The path of the table.
        $ref: "#/$defs/path"
      command:
        description: >-
          The command to run, which is `fit` unless you say. A change removes the results of the one
          before.
        $ref: "#/$defs/command"
      variables:
        description: *variables
        $ref: "#/$defs/text"
      format:
        description: *format
        $ref: "#/$defs/format"
      ignore:
        description: *ignore
        $ref: "#/$defs/words"
      missing:
        description: *missing
        $ref: "#/$defs/words"
      separator:
        description: *separator
        $ref: "#/$defs/text"
      decimal:
        description: *decimal
        $ref: "#/$defs/text"
      encoding:
        description: *encoding
        $ref: "#/$defs/text"
      sheet:
        description: *sheet
        $ref: "#/$defs/word"
      layer:
        description: *layer
        $ref: "#/$defs/text"
      header:
        description: *header
        $ref: "#/$defs/optional_whole"
      labels:
        description: *labels
        $ref: "#/$defs/word"
      columns:
        description: *columns
        $ref: "#/$defs/words"
      blanks:
        description: *blanks
        $ref: "#/$defs/text"
      zeros:
        description: *zeros
        $ref: "#/$defs/text"
      long:
        description: *long
        $ref: "#/$defs/words"
      level:
        description: *level
        $ref: "#/$defs/word"
      object:
        description: *object
        $ref: "#/$defs/text"
      samples:
        description: *samples
        $ref: "#/$defs/optional_path"
      covariance_samples:
        description: The table is a covariance or correlation matrix of this many samples.
        $ref: "#/$defs/optional_whole"
      transform:
        description: One or two transforms, such as `auto` or `[log-cpm, standardise]`.
        $ref: "#/$defs/words"
      max_missing:
        description: A variable with a larger share of missing values is dropped.
        $ref: "#/$defs/share"
      top:
        description: How many variables to keep, by variance.
        $ref: "#/$defs/optional_count"
      min_prevalence:
        description: A variable that was seen in a smaller share of the samples is dropped.
        $ref: "#/$defs/prevalence"
      join:
        description: >-
          More tables of the same samples, each with its own keys for reading and preparing, as in
          `{table: fungi.tsv, top: 50}`.
        title: a section with a table, a list of them or null
        type: [array, "null"]
        # The library adds the keys above that read or prepare one table.
        items:
          title: "a section such as {table: fungi.tsv, transform: clr}"
          type: object
          additionalProperties: false
          required: [table]
          properties:
            table:
              description: The path of the table to add.
              $ref: "#/$defs/path"
      repair:
        description: Whether to set a covariance's negative eigenvalues to zero.
        $ref: "#/$defs/switch"
      lambda1:
        description: The penalty on edges, or a grid to choose it from.
        $ref: "#/$defs/optional_grid"
      lambda2:
        description: >-
          The penalty on hidden factors, or a grid to choose it from. `inf` gives no factors.
        $ref: "#/$defs/grid_with_inf"
      criterion:
        description: How to choose the penalties that are not fixed.
        $ref: "#/$defs/criterion"
      rank:
        description: >-
          The number of hidden factors, which `fit` aims for and the other commands take as given.
        $ref: "#/$defs/optional_whole"
      n_edges:
        description: The number of edges to aim for.
        $ref: "#/$defs/optional_whole"
      folds:
        description: The number of folds for `cv` and `cv-1se`.
        $ref: "#/$defs/plural"
      gamma:
        description: The extra price of an edge in `ebic`.
        title: a number of at least 0
        type: number
        minimum: 0
      instability:
        description: How much the subsamples of `stars` may disagree.
        $ref: "#/$defs/positive"
      subsamples:
        description: The number of subsamples for `stars`.
        $ref: "#/$defs/plural"
      groups:
        description: The annotation that labels replicates or series.
        $ref: "#/$defs/text"
      stability:
        description: How many subsamples to refit, for each edge's stability.
        $ref: "#/$defs/whole"
      seed:
        description: The seed of the folds and subsamples.
        $ref: "#/$defs/whole"
        default: 0
      weights:
        description: A file of weights that multiply each pair's `lambda1`.
        $ref: "#/$defs/optional_path"
      penalize_diagonal:
        description: Whether `lambda1` also applies to the diagonal.
        $ref: "#/$defs/switch"
      terms:
        description: Files of gene sets to test the hidden factors against.
        $ref: "#/$defs/paths"
      solver:
        description: The solver of every fit.
        $ref: "#/$defs/solver"
      tol:
        description: The duality gap for each variable at which a fit stops.
        $ref: "#/$defs/positive"
      max_iter:
        description: A limit on each fit's iterations.
        $ref: "#/$defs/optional_count"
      condition:
        description: >-
          The annotation that has each sample's condition. `compare` needs it, and with it `fit` is
          a joint fit.
        $ref: "#/$defs/text"
      order:
        description: Every condition in order, with the control first.
        $ref: "#/$defs/words"
      joint:
        description: >-
          How a joint fit ties the conditions: `group` for those in no order, or `fused` for times
          or doses.
        $ref: "#/$defs/joint"
      coupling:
        description: How closely a joint fit ties the networks, or a grid to choose it from.
        title: a number of at least 0, a list of them or null
        type: [array, "null"]
        minItems: 1
        items:
          title: a finite number of at least 0
          type: number
          minimum: 0
          exclusiveMaximum: .inf
      fdr:
        description: The expected share of false edges, or of false changes, among those listed.
        title: a share above 0 and at most 1, or null
        type: [number, "null"]
        exclusiveMinimum: 0
        maximum: 1
      covariates:
        description: Annotations whose effects are taken out, such as `[batch, age]`.
        $ref: "#/$defs/words"

  dask:
    description: Where the folds' scores are aggregated.
    type: object
    default: {}
    additionalProperties: false
    properties:
      scheduler:
        description: >-
          The address of a `dask.distributed` scheduler. `null` uses Dask on the job's own machine.
          It needs `pip install 'lvgg[distributed]'`, and the same lvgg on the scheduler and its
          workers. The workers must see the study's folder under the same path. If one dies, the
          others take over its files. Changing the address reruns nothing.
        title: an address such as tcp://host:8786, or null
        type: [string, "null"]
        pattern: '^([a-z]+://)?[^\s/]+:\d+$'
        default: null

  report:
    description: The study's page, `results/report.html`.
    type: object
    default: {}
    additionalProperties: false
    properties:
      top_edges:
        description: >-
          How many edges the report's table lists at a time, and how many tested edges it shows.
        $ref: "#/$defs/count"
        default: 25

$defs:
  count:
    title: a positive whole number
    type: integer
    minimum: 1
  counts:
    title: a list of at least one positive whole number
    type: array
    minItems: 1
    items: { $ref: "#/$defs/count" }
  plural:
    title: a whole number of at least 2
    type: integer
    minimum: 2
  plurals:
    title: a list of at least one whole number
    type: array
    minItems: 1
    items: { $ref: "#/$defs/plural" }
  size:
    title: a positive whole number or all
    type: [integer, string]
    minimum: 1
    pattern: "^all$"
  sizes:
    title: a list of at least one number of variables
    type: array
    minItems: 1
    items: { $ref: "#/$defs/size" }
  whole:
    title: a whole number of at least 0
    type: integer
    minimum: 0
  time_limit:
    title: a number of seconds above 0 and up to 1e8, or null
    type: [number, "null"]
    exclusiveMinimum: 0
    maximum: 1.0e+8
  optional_path:
    title: a path with no { or < in it, or null
    type: [string, "null"]
    pattern: "^[^{<]+$"
  pairs:
    title: a list of at least one [lambda1, lambda2] pair
    type: array
    minItems: 1
    items:
      title: a [lambda1, lambda2] pair
      type: array
      minItems: 2
      maxItems: 2
      prefixItems:
        - $ref: "#/$defs/positive"
        - { title: a positive number or inf, type: number, exclusiveMinimum: 0 }
  solvers:
    title: a list of at least one solver
    type: array
    minItems: 1
    items: { $ref: "#/$defs/solver" }
  positive:
    title: a finite positive number
    type: number
    exclusiveMinimum: 0
    exclusiveMaximum: .inf
  grid:
    title: a list of at least one penalty
    type: array
    minItems: 1
    items: { $ref: "#/$defs/positive" }
  log_base:
    title: a number above 1 or null
    type: [number, "null"]
    exclusiveMinimum: 1
    exclusiveMaximum: .inf
  share:
    title: a share from 0 to 1
    type: number
    minimum: 0
    maximum: 1
  prevalence:
    title: auto or a share from 0 to 1
    type: [number, string]
    minimum: 0
    maximum: 1
    pattern: "^auto$"
  optional_count:
    title: a positive whole number or null
    type: [integer, "null"]
    minimum: 1
  optional_whole:
    title: a whole number of at least 0, or null
    type: [integer, "null"]
    minimum: 0
  optional_grid:
    title: a penalty, a list of them or null
    type: [array, "null"]
    minItems: 1
    items: { $ref: "#/$defs/positive" }
  grid_with_inf:
    title: a penalty, a list of them or null
    type: [array, "null"]
    minItems: 1
    items: { title: a positive number or inf, type: number, exclusiveMinimum: 0 }
  switch:
    title: true or false
    type: boolean
  path:
    title: a path with no { or < in it
    type: string
    pattern: "^[^{<]+$"
  paths:
    title: a list of paths, or null
    type: [array, "null"]
    items: { $ref: "#/$defs/path" }
  text:
    title: text (in quotes if it looks like a number) or null
    type: [string, "null"]
  # With no `type`, so that neither a name nor a number is converted to the other.
  word:
    title: a name or a number (put yes, no, on and off in quotes)
    not: { type: [array, object, boolean] }
  words:
    title: a name, a list of names or null
    type: [array, "null"]
    items: { $ref: "#/$defs/word" }
  # The library adds the names that these allow.
  command:
    type: [string, "null"]
  joint:
    type: [string, "null"]
  format:
    type: [string, "null"]
  criterion:
    type: [string, "null"]
  solver:
    type: string
