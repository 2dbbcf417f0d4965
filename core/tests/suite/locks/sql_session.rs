//! A plain SQL session that takes locks.

use tokio::runtime::{Builder, Runtime};
use tokio_postgres::{Client, NoTls, SimpleQueryMessage};

use super::Site;

pub struct SqlSession {
    /// What the names of the database's routines start with.
    pub prefix: String,
    line: Line,
}

enum Line {
    Postgres(Client, Runtime),
    Oracle(oracledb::Connection),
}

impl SqlSession {
    pub fn to(site: &Site, base: &str) -> Self {
        let prefix = format!("OPENTURBO_{}", site.name(base).replace('.', "_"));
        if let Some(rest) = site.url.strip_prefix("oracle://") {
            let (logon, address) = rest.rsplit_once('@').unwrap();
            let (user, password) = logon.split_once(':').unwrap();
            let config = oracledb::Config::default().set_credentials(user, password);
            let connection = oracledb::connect(config.set_connect_string(address).unwrap());
            return Self { prefix, line: Line::Oracle(connection.unwrap()) };
        }
        let runtime = Builder::new_current_thread().enable_all().build().unwrap();
        let connected = runtime.block_on(tokio_postgres::connect(&site.url, NoTls));
        let (client, connection) = connected.unwrap();
        runtime.spawn(connection);
        Self { prefix, line: Line::Postgres(client, runtime) }
    }

    /// The first value that a statement gives on PostgreSQL.
    pub fn run(&self, sql: &str) -> Result<Option<i32>, tokio_postgres::Error> {
        let Line::Postgres(client, runtime) = &self.line else { panic!("this is not PostgreSQL") };
        Ok(runtime.block_on(client.simple_query(sql))?.iter().find_map(|message| match message {
            SimpleQueryMessage::Row(row) => row.get(0)?.parse().ok(),
            _ => None,
        }))
    }

    pub fn lock(&mut self, arguments: &str) -> i32 {
        self.call(&format!("DBLOCK({arguments})"))
    }

    pub fn unlock(&mut self) -> i32 {
        self.call("DBUNLOCK()")
    }

    fn call(&self, routine: &str) -> i32 {
        let Line::Oracle(connection) = &self.line else {
            return self.run(&format!("CALL {}_{routine}", self.prefix)).unwrap().unwrap();
        };
        let sql = format!("BEGIN\n  :1 := TO_CHAR({}_LOCKS.{routine});\nEND;", self.prefix);
        let row = connection.execute(&sql, &[&oracledb::DB_TYPE_VARCHAR]).unwrap().out_bind_data();
        // The stand-in has no autonomous transactions.
        connection.commit().unwrap();
        row.get::<&str>(0).unwrap().parse().unwrap()
    }
}
