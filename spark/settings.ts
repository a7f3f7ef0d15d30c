/** Keeps Spark on the loopback interface, and off the terminal. */
export const LOCAL_SETTINGS = {
  'spark.driver.host': '127.0.0.1',
  'spark.driver.bindAddress': '127.0.0.1',
  'spark.ui.enabled': 'false',
  'spark.ui.showConsoleProgress': 'false',
};

export const LOCAL_ENVIRONMENT = { SPARK_LOCAL_IP: '127.0.0.1', SPARK_LOCAL_HOSTNAME: 'localhost' };

const OPENED_PACKAGES = [
  'java.io',
  'java.lang',
  'java.lang.invoke',
  'java.lang.reflect',
  'java.net',
  'java.nio',
  'java.util',
  'java.util.concurrent',
  'java.util.concurrent.atomic',
  'jdk.internal.ref',
  'sun.nio.ch',
  'sun.nio.cs',
  'sun.util.calendar',
];

/** What `spark-submit` would tell the JVM. A new `SparkConf` reads the `spark.` properties. */
export function jvmOptions(settings: Readonly<Record<string, string>>): string[] {
  const properties = {
    'file.encoding': 'UTF-8',
    'log4j2.configurationFile': new URL('log4j2.properties', import.meta.url).href,
    ...LOCAL_SETTINGS,
    ...settings,
  };
  return [
    ...OPENED_PACKAGES.map((name) => `--add-opens=java.base/${name}=ALL-UNNAMED`),
    ...Object.entries(properties).map(([name, value]) => `-D${name}=${value}`),
  ];
}
