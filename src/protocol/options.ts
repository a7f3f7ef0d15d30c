/** The settings of a `SparkContext`. */
export interface SparkOptions {
  /**
   * Where jobs run: `local`, `local[N]`, `local[*]`, `aws://<stack name>` or the API's URL.
   * @default FLASHOVER_MASTER, else 'local[*]'
   */
  readonly master?: string;
  /**
   * What the job page and the history call the application.
   * @default 'flashover'
   */
  readonly appName?: string;
  /**
   * The partition count of `parallelize`, and of a shuffle that is given none.
   * @default the number of local workers, or 8 on AWS; for a shuffle, that of its widest input
   */
  readonly defaultParallelism?: number;
  /**
   * How many attempts at a task may fail before its job does.
   * @default 4
   */
  readonly maxTaskAttempts?: number;
  /**
   * The most tasks of one job to run at once.
   * @default as many as the master can take
   */
  readonly maxConcurrency?: number;
  /**
   * The most that all the context's jobs may cost, in dollars at AWS's list prices. A local run is
   * held to its estimate.
   * @default no limit
   */
  readonly maxCostUsd?: number;
  /**
   * The heap of each local worker.
   * @default an equal share of three quarters of the machine's memory, from 512 to 4,096
   */
  readonly taskMemoryMb?: number;
  /**
   * The most that one job may bring back to the program, counting 16 bytes more for each record.
   * @default 512
   */
  readonly maxResultMb?: number;
  /**
   * Whether a task that is far slower than the others of its stage gets a second attempt beside it.
   * @default yes, except for `foreach`, `foreachPartition`, `runJob`, and steps with `perSecond` or `retries`
   */
  readonly speculation?: boolean;
  /**
   * Whether a `TaskError` shows the start of the record that a function threw on. The error goes into
   * logs and events, so turn this off where records are private.
   * @default true
   */
  readonly showRecords?: boolean;
  /**
   * Whether to read the job's functions, so that Parquet, CSV and JSON files are read only as far as
   * those need. It changes no result.
   * @default true
   */
  readonly optimize?: boolean;
  /**
   * Variables for the tasks' `process.env`. On AWS these are the only ones that are sent.
   * @default on a local master, all of the program's, as they are when an action is called
   */
  readonly env?: Readonly<Record<string, string>>;
  /**
   * Whether to show the jobs' progress on standard error, and a summary at the end.
   * @default true on a terminal
   */
  readonly progress?: boolean;
  /**
   * The HTTP address of the name node for all `hdfs://` paths, such as `http://namenode:9870`.
   * @default the path's host, at port 9870
   */
  readonly webHdfsUrl?: string;
}
